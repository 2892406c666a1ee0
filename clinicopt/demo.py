"""A tour of the packages on their bundled, synthetic examples."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import mdcu
from cliniccore.files import make_folder
from cliniccore.results import Result
from cliniccore.stopping import Progress
from clinicopt.examples import write_example
from clinicopt.reports import write_report


def _infusions(inputs: Path, progress: Progress | None) -> Result:
    unit = mdcu.read_unit(inputs / "unit.toml")
    return mdcu.solve(unit, inputs / "waitlist.csv", time_limit=15, progress=progress)


_STOPS = {"infusion-unit": _infusions}


def tour(folder: Path, progress: Progress | None = None) -> Iterator[str]:
    """Write each example's workbook and report, and yield what to tell the user."""
    make_folder(folder)
    for name, run in _STOPS.items():
        with TemporaryDirectory() as inputs:
            write_example(name, inputs)
            result = run(Path(inputs), progress)
        workbook, report = folder / f"{name}.xlsx", folder / f"{name}.html"
        result.write(workbook)
        write_report(result, report)
        yield f"{name} (synthetic): {result.summary()}\n  {workbook}\n  {report}"
