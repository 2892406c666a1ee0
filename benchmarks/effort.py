"""What a unit of ``effort`` is worth: each search's processor seconds over the work it counted."""

import argparse
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import apptrules
import clinicopt
import consultseq
import mdcu
import mopass
from benchmarks.mdcu_real import case
from cliniccore.effort import WorkClock, keeping_time_by

Search = Callable[..., object]
CASES = Path(__file__).parent / "cases"


def searches(folder: Path) -> dict[str, Search]:
    """Return a search of each kind, on examples that are written into this folder."""

    def example(name: str, *files: str) -> list[str]:
        clinicopt.write_example(name, folder / name, keep_edits=True)
        return [str(folder / name / file) for file in files]

    def infusions(name: str) -> tuple[mdcu.Unit, str]:
        unit, waitlist = example(name, "unit.toml", "waitlist.csv")
        return mdcu.read_unit(unit), waitlist

    def clinic(name: str) -> clinicopt.Clinic:
        return clinicopt.read_clinic(*example(name, "clinic.toml"))

    unit, earlier = example("referral-quarter", "unit.toml", "earlier.csv")
    history = mdcu.read_history(earlier)
    session = apptrules.read_clinic(*example("outpatient-clinic", "clinic.toml"))
    hospital = consultseq.read_hospital(*example("general-hospital", "clinic.toml"))
    medium, large = mdcu.generate("medium", seed=1), mdcu.generate("large", seed=1)

    def outpatient(question: Search, problem: object, **options: object) -> Search:
        """Scoring comes after the limit, so it is kept small."""
        return partial(question, problem, sessions=200, threads=1, **options)

    return {
        "mdcu.solve, plain": partial(mdcu.solve, *infusions("infusion-unit")),
        "mdcu.solve, roster": partial(mdcu.solve, *infusions("rostered-unit")),
        "mdcu.solve, regimens": partial(mdcu.solve, *infusions("chemotherapy-unit")),
        "mdcu.solve, a month": partial(mdcu.solve, *case("everything", True), allow_missed=True),
        "mdcu.solve, genetic": partial(mdcu.solve, *large, method="genetic"),
        "mdcu.solve, type-milp": partial(mdcu.solve, *medium, method="type-milp"),
        "mdcu.what_if": partial(mdcu.what_if, *infusions("rostered-unit")),
        "mdcu.week_template": partial(mdcu.week_template, mdcu.read_unit(unit), history, runs=2),
        "apptrules.optimise": outpatient(apptrules.optimise, session),
        "apptrules.evolve": outpatient(apptrules.evolve, session),
        "apptrules.evolve, gpdr": outpatient(apptrules.evolve, session, method="gpdr"),
        "consultseq.evolve, hospital": outpatient(
            consultseq.evolve, hospital, training_sessions=1000
        ),
        "consultseq.evolve, clinic": outpatient(
            consultseq.evolve, clinic("eye-clinic"), station="physician"
        ),
        "mopass.search": outpatient(mopass.search, clinic("breast-clinic")),
        "mopass.search, mopso": outpatient(mopass.search, clinic("breast-clinic"), method="mopso"),
        "mopass.improve": outpatient(mopass.improve, clinic("eye-clinic")),
    }


def measure(search: Search, effort: float) -> tuple[float, float]:
    """Return the seconds of work that a search counts, and the processor seconds that it takes."""
    clock, began = WorkClock(), time.process_time()
    with keeping_time_by(clock):  # as ``effort`` does, but with a clock that can be read
        search(time_limit=effort)
    return clock.nanoseconds / 1e9, time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--effort", type=float, default=5)
    parser.add_argument("--only", default="", help="Run the searches whose names hold this.")
    options = parser.parse_args()
    print("| Search | Work counted | Processor seconds | Ratio |\n|---|---|---|---|")
    with TemporaryDirectory() as folder:
        for name, search in searches(Path(folder)).items():
            if options.only in name:
                search(effort=min(options.effort, 0.5))  # compiling is outside every limit
                work, seconds = measure(search, options.effort)
                print(f"| {name} | {work:.2f} | {seconds:.2f} | {seconds / work:.2f} |", flush=True)


if __name__ == "__main__":
    main()
