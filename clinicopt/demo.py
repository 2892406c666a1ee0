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
from clinicopt.studies.workers import started


def _infusions(inputs: Path) -> Result:
    unit = mdcu.read_unit(inputs / "unit.toml")
    return mdcu.solve(unit, inputs / "waitlist.csv", time_limit=6)


def _appointments(inputs: Path) -> Result:
    clinic = apptrules.read_clinic(inputs / "clinic.toml")
    return apptrules.optimise(clinic, grid=5)


def _calling(inputs: Path) -> Result:
    hospital = consultseq.read_hospital(inputs / "clinic.toml")
    return consultseq.compare(hospital, display=3, sessions=20_000)


def _templates(inputs: Path) -> Result:
    clinic = mopass.read_clinic(inputs / "clinic.toml")
    return mopass.search(clinic, least_patients=28)


# Two legs run at once, because most of a first tour is compiling, which uses one core.
_LEGS = (
    {"infusion-unit": _infusions, "outpatient-clinic": _appointments},
    {"general-hospital": _calling, "breast-clinic": _templates},
)


def _visit(leg: int, folder: Path) -> list[str]:
    lines = []
    for name, run in _LEGS[leg].items():
        with TemporaryDirectory() as inputs:
            write_example(name, inputs)
            result = run(Path(inputs))
        workbook, report = folder / f"{name}.xlsx", folder / f"{name}.html"
        result.write(workbook)
        write_report(result, report)
        lines.append(f"{name}: {result.summary()}\n  {workbook}\n  {report}")
    return lines


def tour(folder: Path, progress: Progress | None = None) -> Iterator[str]:
    """Write each example's workbook and report, and yield what to tell the user."""
    make_folder(folder)
    yield "The examples are synthetic, or from the papers. The first run also compiles."
    with started(len(_LEGS), None) as workers:
        legs = [workers.submit(_visit, leg, folder) for leg in range(len(_LEGS))]
        for done, leg in enumerate(legs):
            if progress:
                progress(done / len(legs), "solving the examples")
            yield from leg.result()
