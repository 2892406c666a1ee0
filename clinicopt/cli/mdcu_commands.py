"""``clinicopt mdcu ...``"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from cliniccore.errors import InputError
from clinicopt.cli import common
from clinicopt.cli.common import (
    DateOrder,
    Decimal,
    Encoding,
    Json,
    Out,
    Report,
    Seed,
    Sheet,
    TimeLimit,
    given,
)

app = typer.Typer(help="Infusion day units: who is treated when.", no_args_is_help=True)

UnitFile = Annotated[Path, typer.Argument(metavar="UNIT.toml")]
WaitlistFile = Annotated[Path, typer.Argument(metavar="WAITLIST", help="CSV or Excel.")]


@app.command()
def solve(
    unit: UnitFile,
    waitlist: WaitlistFile,
    method: Annotated[
        str, typer.Option(help="auto, patient-milp, type-milp, rolling, genetic, fifo, fifo-skip.")
    ] = "auto",
    time_limit: TimeLimit = 30,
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
    json: Json = False,
    out: Out = None,
    report: Report = None,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
) -> None:
    """Schedule a waiting list."""
    common.check_outputs(out, report, waitlist)
    import mdcu

    settings: Any = None
    if decoder is not None:
        settings = mdcu.GeneticSettings(**given(decoder=decoder))
    if rolling := given(window=window, overlap=overlap):
        if settings:
            raise InputError("--decoder is for genetic, and --window for rolling. Drop one.")
        settings = mdcu.RollingSettings(**rolling)
    reading = given(sheet=sheet, encoding=encoding, decimal=decimal, date_order=date_order)
    with common.progress_bar() as progress:
        plan = mdcu.solve(
            mdcu.read_unit(unit),
            mdcu.read_waitlist(waitlist, **reading),
            method=method,
            time_limit=time_limit,
            waiting=waiting,
            deferral_penalty=deferral_penalty,
            keep_capacity=keep_capacity,
            settings=settings,
            seed=seed,
            solver=solver,
            progress=progress,
        )
    common.deliver(plan, json, out, report, *plan.tables().values())


@app.command()
def check(
    unit: UnitFile,
    waitlist: WaitlistFile,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="Appointments, as --out writes.")],
    json: Json = False,
    sheet: Sheet = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
) -> None:
    """Check a plan of your own. Exits 3 if it breaks a rule."""
    import mdcu

    reading = given(encoding=encoding, decimal=decimal, date_order=date_order)
    settings, listed = mdcu.read_unit(unit), mdcu.read_waitlist(waitlist, sheet=sheet, **reading)
    for notice in listed.notices:
        common.print_error(f"Note: {notice}")
    violations = mdcu.check(settings, listed, mdcu.read_appointments(plan, settings, **reading))
    if json:
        common.print_json({"valid": not violations, "violations": [*map(asdict, violations)]})
    else:
        common.print_text("\n".join(map(str, violations)) or "The plan breaks no rule.")
    if violations:
        raise typer.Exit(3)
