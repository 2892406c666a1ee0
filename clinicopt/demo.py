"""A tour of the packages on their bundled examples."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import apptrules
import consultseq
import mdcu
import mopass
from cliniccore.files import make_folder
from cliniccore.results import Result
from cliniccore.stopping import Progress
from clinicopt.examples import write_example
from clinicopt.reports import write_report


def _infusions(inputs: Path, progress: Progress | None) -> Result:
    unit = mdcu.read_unit(inputs / "unit.toml")
    return mdcu.solve(unit, inputs / "waitlist.csv", time_limit=10, progress=progress)


def _appointments(inputs: Path, progress: Progress | None) -> Result:
    clinic = apptrules.read_clinic(inputs / "clinic.toml")
    return apptrules.optimise(clinic, grid=5, progress=progress)


def _calling(inputs: Path, progress: Progress | None) -> Result:
    hospital = consultseq.read_hospital(inputs / "clinic.toml")
    return consultseq.compare(hospital, display=3, sessions=20_000, progress=progress)


def _templates(inputs: Path, progress: Progress | None) -> Result:
    clinic = mopass.read_clinic(inputs / "clinic.toml")
    return mopass.search(clinic, least_patients=28, progress=progress)


_STOPS = {
    "infusion-unit": _infusions,
    "outpatient-clinic": _appointments,
    "general-hospital": _calling,
    "breast-clinic": _templates,
}


def tour(folder: Path, progress: Progress | None = None) -> Iterator[str]:
    """Write each example's workbook and report, and yield what to tell the user."""
    make_folder(folder)
    yield "The examples are synthetic, or from the papers. The first run also compiles."
    for name, run in _STOPS.items():
        with TemporaryDirectory() as inputs:
            write_example(name, inputs)
            result = run(Path(inputs), progress)
        workbook, report = folder / f"{name}.xlsx", folder / f"{name}.html"
        result.write(workbook)
        write_report(result, report)
        yield f"{name}: {result.summary()}\n  {workbook}\n  {report}"
