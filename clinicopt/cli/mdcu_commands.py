"""``clinicopt mdcu ...``"""

import re
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from cliniccore.errors import InputError
from clinicopt.cli import common
from clinicopt.cli.common import given
from clinicopt.cli.options import (
    Effort,
    Json,
    Output,
    Reading,
    Seed,
    TimeLimit,
    shared_options,
)

app = typer.Typer(help="Infusion day units: who is treated when.", no_args_is_help=True)

UnitFile = Annotated[Path, typer.Argument(metavar="UNIT.toml", help="The unit's settings.")]
WaitlistFile = Annotated[Path, typer.Argument(metavar="WAITLIST", help="CSV or Excel.")]
PlanFile = Annotated[Path, typer.Argument(metavar="PLAN", help="As --out or --json writes it.")]
Objective = Annotated[str | None, typer.Option(help="patients, minutes, priority or earliest.")]
AllowMissed = Annotated[
    bool, typer.Option("--allow-missed", help="Miss the fewest due dates, rather than exit 3.")
]


def read_list(path: Path, unit: Any, reading: Reading) -> Any:
    """A waiting list, read with the unit's column names and the command's."""
    import mdcu
    from cliniccore.tables.options import with_saved_columns

    return mdcu.read_waitlist(path, **with_saved_columns(unit, reading))


def read_plan(path: Path, unit: Any, reading: Reading) -> Any:
    """The appointments in a table or in saved JSON. Sheet and columns are the waiting list's."""
    import mdcu
    from cliniccore.tables.filters import for_another_table
    from mdcu.problem.appointments import WANTED

    if path.suffix.lower() == ".json":
        with suppress(InputError):
            return mdcu.Buffers.load(path).plan
        return mdcu.Plan.load(path)
    own = dict.fromkeys(("sheet", "columns", "only")) | for_another_table(reading, WANTED)
    return mdcu.read_appointments(path, unit, **reading | own)


@app.command()
@shared_options
def solve(
    unit: UnitFile,
    waitlist: WaitlistFile,
    method: Annotated[
        str, typer.Option(help="auto, patient-milp, type-milp, rolling, genetic, fifo, fifo-skip.")
    ] = "auto",
    time_limit: TimeLimit = 30,
    effort: Effort = None,
    objective: Objective = None,
    balance: Annotated[
        str | None,
        typer.Option(help="Then even out: calm (the default), workload, occupancy, or none."),
    ] = None,
    allow_missed: AllowMissed = False,
    waiting: Annotated[str | None, typer.Option(help="deferral, lexicographic, ignore.")] = None,
    deferral_penalty: Annotated[
        float | None, typer.Option(help="Above 1 favours long waiters. Default 5.")
    ] = None,
    keep_capacity: Annotated[
        float | None, typer.Option(help="The share of capacity that fairness keeps. Default 0.9.")
    ] = None,
    decoder: Annotated[str | None, typer.Option(help="For genetic: fanar or spiss.")] = None,
    window: Annotated[int | None, typer.Option(help="For rolling: days solved at once.")] = None,
    overlap: Annotated[int | None, typer.Option(help="For rolling: days solved again.")] = None,
    solver: Annotated[str, typer.Option(help="Any installed Pyomo solver.")] = "highs",
    seed: Seed = 0,
    *,
    output: Output,
    reading: Reading,
) -> None:
    """Schedule a waiting list."""
    import mdcu

    settings: Any = None
    if decoder is not None:
        settings = mdcu.GeneticSettings(**given(decoder=decoder))
    if rolling := given(window=window, overlap=overlap):
        if settings:
            raise InputError("--decoder is for genetic, and --window for rolling. Drop one.")
        settings = mdcu.RollingSettings(**rolling)
    described = mdcu.read_unit(unit)
    with common.progress_bar() as progress:
        plan = mdcu.solve(
            described,
            read_list(waitlist, described, reading),
            method=method,
            time_limit=time_limit,
            effort=effort,
            objective=objective,
            balance=() if balance == "none" else common.items(balance),
            allow_missed=allow_missed,
            waiting=waiting,
            deferral_penalty=deferral_penalty,
            keep_capacity=keep_capacity,
            settings=settings,
            seed=seed,
            solver=solver,
            progress=progress,
        )
    output.deliver(plan, *plan.tables().values())


@app.command()
@shared_options
def check(
    unit: UnitFile,
    waitlist: WaitlistFile,
    plan: PlanFile,
    json: Json = False,
    *,
    reading: Reading,
) -> None:
    """Check a plan of your own. Exits 3 if it breaks a rule."""
    import mdcu

    settings = mdcu.read_unit(unit)
    listed = read_list(waitlist, settings, reading)
    for notice in listed.notices:
        common.print_error(f"Note: {notice}")
    violations = mdcu.check(settings, listed, read_plan(plan, settings, reading))
    if json:
        common.print_json({"valid": not violations, "violations": [*map(asdict, violations)]})
    else:
        common.print_text("\n".join(map(str, violations)) or "The plan breaks no rule.")
    if violations:
        raise typer.Exit(3)


def _delay(text: str) -> tuple[str, int]:
    patient, _, days = text.rpartition("=")
    if not patient or not re.fullmatch(r"[0-9]{1,9}", days.strip()):
        raise InputError(f"--delay: {text!r} will not do. Write PATIENT=DAYS, like S020=7.")
    return patient.strip(), int(days)


@app.command()
@shared_options
def replan(
    unit: UnitFile,
    waitlist: WaitlistFile,
    plan: PlanFile,
    add: Annotated[Path | None, typer.Option(help="A list of more patients.")] = None,
    cancel: Annotated[list[str] | None, typer.Option(help="A patient. Repeat for more.")] = None,
    off: Annotated[
        list[str] | None, typer.Option(help="NURSE, or NURSE=DAY,DAY. Repeat for more.")
    ] = None,
    delay: Annotated[
        list[str] | None,
        typer.Option(help="PATIENT=DAYS puts off the next visit. Repeat for more."),
    ] = None,
    drop_buffers: Annotated[
        bool, typer.Option("--drop-buffers", help="Free the time booked beyond each treatment.")
    ] = False,
    from_day: Annotated[str, typer.Option(help="A date or number. Earlier days are past.")] = "1",
    from_time: Annotated[
        str | None, typer.Option(help="On that day, earlier times are past.")
    ] = None,
    lock: Annotated[
        list[str] | None, typer.Option(help="A patient whose times must stay. Repeat for more.")
    ] = None,
    lock_all: Annotated[
        bool, typer.Option("--lock-all", help="Move nobody who is booked.")
    ] = False,
    moves_per_drop: Annotated[int, typer.Option(help="Moves that are as bad as one drop.")] = 10,
    time_limit: TimeLimit = 30,
    effort: Effort = None,
    objective: Objective = None,
    allow_missed: AllowMissed = False,
    seed: Seed = 0,
    *,
    output: Output,
    reading: Reading,
) -> None:
    """Mend a plan after patients or staff have changed, moving as few as can be."""
    import mdcu

    settings = mdcu.read_unit(unit)
    booked, first = read_plan(plan, settings, reading), settings.day_of(from_day)
    for absence in off or ():
        nurse, _, days = absence.partition("=")
        settings = settings.with_nurse_off(
            nurse, common.items(days or None) or range(first, settings.days + 1)
        )
    with common.progress_bar() as progress:
        result = mdcu.replan(
            settings,
            read_list(waitlist, settings, reading),
            booked,
            add=read_list(add, settings, reading | {"sheet": None}) if add else (),
            cancel=cancel or (),
            delay=dict(map(_delay, delay or ())),
            keep_buffers=not drop_buffers,
            from_day=first,
            from_time=from_time,
            lock=lock_all or lock or (),
            moves_per_drop=moves_per_drop,
            time_limit=time_limit,
            effort=effort,
            objective=objective,
            allow_missed=allow_missed,
            seed=seed,
            progress=progress,
        )
    output.deliver(result, result.changed())
