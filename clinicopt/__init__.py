"""The front door: HTML reports and bundled examples. The command line is in `clinicopt.cli`."""

from clinicopt.examples import EXAMPLES, write_example
from clinicopt.reports import write_report

__all__ = ["EXAMPLES", "write_example", "write_report"]
