"""A tour of the packages on their bundled examples."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

import apptrules
import consultseq
import mdcu
import mopass
from cliniccore.results import Result
from cliniccore.saving import (
    SavedElsewhere,
    check_writable,
    finishes_first,
    make_folder,
    raise_when_finished,
    saved_at,
)
from cliniccore.stopping import Progress
from clinicopt.clinics import compare
from clinicopt.examples import write_example
from clinicopt.learning import learn
from clinicopt.reports import write_report
from clinicopt.studies.workers import started


def _infusions(inputs: Path) -> Iterator[Result]:
    unit = mdcu.read_unit(inputs / "unit.toml")
    yield mdcu.solve(unit, inputs / "waitlist.csv", effort=6)


def _appointments(inputs: Path) -> Iterator[Result]:
    clinic = apptrules.read_clinic(inputs / "clinic.toml")
    yield apptrules.optimise(clinic, grid=5)


def _calling(inputs: Path) -> Iterator[Result]:
    hospital = consultseq.read_hospital(inputs / "clinic.toml")
    yield consultseq.compare(hospital, display=3, sessions=20_000)


def _templates(inputs: Path) -> Iterator[Result]:
    clinic = mopass.read_clinic(inputs / "clinic.toml")
    yield mopass.search(clinic, least_patients=28)


def _from_a_log(inputs: Path) -> Iterator[Result]:
    learnt = learn(inputs / "log.csv", closes="13:30")
    yield learnt
    better = mopass.improve(learnt.clinic, sessions=2_000)
    rule = consultseq.compare(learnt.clinic, station="physician", template=better, sessions=5_000)
    scenarios = {
        "times from a formula": apptrules.lay_out(learnt.clinic, spare_minutes=35),
        "searched times": better,
        "searched times and a calling rule": rule,
    }
    yield compare(learnt.clinic, scenarios, seed=1)  # on days that chose none of them


# Two legs run at once, because most of a first tour is compiling, which uses one core.
_LEGS = (
    {
        "infusion-unit": _infusions,
        "outpatient-clinic": _appointments,
        "haematology-log": _from_a_log,
    },
    {"general-hospital": _calling, "breast-clinic": _templates},
)


def _files_of(name: str, folder: Path) -> list[tuple[Path, Path]]:
    """Return the workbook and the report for an example's result, and for its second if any."""
    return [(folder / f"{stem}.xlsx", folder / f"{stem}.html") for stem in (name, f"{name}-gain")]


@finishes_first
def _visit(leg: int, folder: Path) -> list[str]:
    lines = []
    for name, run in _LEGS[leg].items():
        with TemporaryDirectory() as inputs:
            write_example(name, inputs)
            results = [*run(Path(inputs))]
        for result, (workbook, report) in zip(results, _files_of(name, folder), strict=False):
            result.write(workbook)
            write_report(result, report)
            lines.append(
                f"{workbook.stem}: {result.summary()}\n  {saved_at(workbook)}\n  {saved_at(report)}"
            )
    return lines


def tour(folder: Path, progress: Progress | None = None) -> Iterator[str]:
    """Write each example's workbook and report, and yield what to tell the user."""
    make_folder(folder)
    for name in chain(*_LEGS):
        for path in chain(*_files_of(name, folder)):
            check_writable(path)
    yield "The examples are synthetic, or from the papers. The first run also compiles."
    with started(len(_LEGS), None) as workers:
        legs = [workers.submit(_visit, leg, folder) for leg in range(len(_LEGS))]
        for done, leg in enumerate(legs):
            if progress:
                progress(done / len(legs), "solving the examples")
            try:
                yield from leg.result()
            except SavedElsewhere as error:
                yield from cast(list[str], error.result)
                raise_when_finished(error)
