"""Any outpatient clinic: reading it in any of the formats, simulating it, and comparing."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from cliniccore.asking import question
from cliniccore.clinic import Clinic, Comparison, Simulation, simulation
from cliniccore.clinic.comparison import TODAY, compare_cases
from cliniccore.clinic.running import Case, checked_window
from cliniccore.clinic.scenarios import case_of
from cliniccore.clinic.template import slots_in
from cliniccore.errors import InputError, shown
from cliniccore.files import FilePath
from cliniccore.overwriting import check_apart
from cliniccore.saving import finishes_first
from cliniccore.settings import from_file
from cliniccore.stopping import Progress
from cliniccore.tables import ReadOptions

MAX_SCENARIOS = 50


def in_own_format(**keys: Any) -> Any:
    """The clinic that a file's keys describe, as the class of whichever format they are in."""
    if "types" not in keys and keys.keys() & {"patients", "session_minutes"}:
        import apptrules

        return apptrules.Clinic(**keys)
    if "types" not in keys and keys.keys() & {"reception_closes", "services_start", "scheduled"}:
        import consultseq

        return consultseq.Hospital(**keys)
    return Clinic(**keys)


def read_clinic(path: FilePath) -> Clinic:
    """Read a clinic from a TOML file. One written for apptrules or consultseq is converted."""
    return as_clinic(from_file(path, in_own_format))


def as_clinic(given: Any) -> Clinic:
    if isinstance(given, str | PathLike):
        return read_clinic(given)
    clinic = given.to_clinic() if hasattr(given, "to_clinic") else given
    if not isinstance(clinic, Clinic):
        raise InputError(f"{shown(given)} is no clinic. Give a Clinic, or the path of its file.")
    return clinic


def converted(given: Any) -> Any:
    """A result in one of the other formats, as a clinic that has its times or its rule."""
    if hasattr(given, "times") and hasattr(getattr(given, "clinic", None), "to_clinic"):
        return given.clinic.to_clinic(given.times, given.order)
    if hasattr(given, "policy") and hasattr(given, "hospital"):
        policy, best = given.policy, getattr(given, "rules", [given])[0]
        return given.hospital.to_clinic(
            best.formula, display=policy.display, max_wait=policy.max_wait
        )
    return as_clinic(given) if hasattr(given, "to_clinic") else given


@question()
@finishes_first
def simulate(
    clinic: Any,
    template: Any = None,
    *,
    sessions: int | None = None,
    warm_up: float = 0,
    cut_off: float | None = None,
    log: FilePath | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Simulation:
    """Simulate a clinic as it is.

    Parameters
    ----------
    clinic
        A `Clinic`, or the path of its file.
    template
        A file or DataFrame of time, type and physician; slots; or a result that has a template.
        By default it is the clinic's own. A clinic of walk-ins needs none.
    sessions
        How many days to simulate. By default 5,000, or 200 with a ``log``; fewer if they are long.
    warm_up, cut_off
        Minutes from opening. Patients who come before the first are not counted, and nothing that
        happens after the second is.
    log
        Where to write the event log of the simulated days, as .csv or .xlsx.
    options
        For reading the template: those of `cliniccore.tables.ReadOptions`, such as ``columns``.
    """
    check_apart([log], [clinic, template])
    return simulation.simulate(
        as_clinic(clinic),
        converted(template),
        sessions=sessions,
        warm_up=warm_up,
        cut_off=cut_off,
        log=log,
        seed=seed,
        threads=threads,
        progress=progress,
        **options,
    )


@question()
def compare(
    clinic: Any,
    scenarios: Mapping[str, Any] | Sequence[FilePath],
    template: Any = None,
    *,
    sessions: int | None = None,
    warm_up: float = 0,
    cut_off: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Comparison:
    """Set scenarios beside the clinic as it is today, on the same patients.

    ``scenarios`` are by name, or are a list of files. Each is a dictionary or .toml file of the
    settings that change; a `Clinic`; a template; a result of any package; or a pair of a clinic and
    a template. One with no template of its own keeps today's. The rest is as in `simulate`.
    """
    today, reading = as_clinic(clinic), dict(ReadOptions(**options))
    slots, notices = slots_in(today, converted(template), **reading)
    cases = {TODAY: Case(today, slots)}
    for name, scenario in _named(scenarios).items():
        try:
            cases[name], own = case_of(cases[TODAY], converted(scenario), **reading)
        except InputError as error:
            raise InputError(f"the scenario {name!r}: {error}") from None
        notices += own
    fields = compare_cases(
        cases, sessions, seed, threads, progress, checked_window(today, warm_up, cut_off)
    )
    notices += [
        f"The scenario {one.name!r} changed nothing for any patient. Check that it says what "
        "you meant."
        for one in fields["scenarios"][1:]
        if not any(abs(change.mean) > 1e-9 for change in one.change.values())
    ]
    return Comparison(**fields | {"notices": (*dict.fromkeys([*notices, *fields["notices"]]),)})


def _named(scenarios: Any) -> dict[str, Any]:
    if isinstance(scenarios, list | tuple) and all(
        isinstance(s, str | PathLike) for s in scenarios
    ):
        stems = [TODAY, *(Path(path).stem for path in scenarios)]
        scenarios = {
            Path(p).stem if stems.count(Path(p).stem) == 1 else str(p): p for p in scenarios
        }
    if not isinstance(scenarios, Mapping) or not 1 <= len(scenarios) <= MAX_SCENARIOS:
        raise InputError(
            f'give 1 to {MAX_SCENARIOS} scenarios by name, like {{"a new template": "new.csv"}}.'
        )
    if TODAY in scenarios:
        raise InputError(f"the name {TODAY!r} is for the clinic as it is. Rename that scenario.")
    return {str(name): scenario for name, scenario in scenarios.items()}
