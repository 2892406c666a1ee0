"""``clinicopt mdcu ...``: the questions that a unit's manager asks."""

from pathlib import Path
from typing import Annotated

import typer

from clinicopt.cli import common
from clinicopt.cli.mdcu_commands import (
    Objective,
    PlanFile,
    UnitFile,
    WaitlistFile,
    read_list,
    read_plan,
)
from clinicopt.cli.options import (
    Effort,
    Output,
    Reading,
    Seed,
    Sessions,
    Threads,
    TimeLimit,
    shared_options,
)

app = typer.Typer()

DisruptionsFile = Annotated[
    Path, typer.Argument(metavar="DISRUPTIONS.toml", help="What goes wrong on the day.")
]


@app.command()
@shared_options
def stress(
    unit: UnitFile,
    waitlist: WaitlistFile,
    plan: PlanFile,
    disruptions: DisruptionsFile,
    sessions: Sessions = 2000,
    threads: Threads = None,
    seed: Seed = 0,
    *,
    output: Output,
    reading: Reading,
) -> None:
    """Simulate a plan with overruns, late arrivals and no-shows."""
    import mdcu

    settings = mdcu.read_unit(unit)
    with common.progress_bar() as progress:
        result = mdcu.stress(
            settings,
            read_list(waitlist, settings, reading),
            read_plan(plan, settings, reading),
            mdcu.read_disruptions(disruptions),
            sessions=sessions,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    output.deliver(result)


@app.command()
@shared_options
def buffers(
    unit: UnitFile,
    waitlist: WaitlistFile,
    disruptions: DisruptionsFile,
    overtime_risk: Annotated[
        float, typer.Option(help="The share of days that may run over.")
    ] = 0.1,
    time_limit: TimeLimit = 60,
    effort: Effort = None,
    objective: Objective = None,
    sessions: Sessions = 2000,
    threads: Threads = None,
    seed: Seed = 0,
    *,
    output: Output,
    reading: Reading,
) -> None:
    """Find buffers that hold overtime down, and their cost in patients."""
    import mdcu

    settings = mdcu.read_unit(unit)
    with common.progress_bar() as progress:
        result = mdcu.buffers(
            settings,
            read_list(waitlist, settings, reading),
            mdcu.read_disruptions(disruptions),
            overtime_risk=overtime_risk,
            time_limit=time_limit,
            effort=effort,
            objective=objective,
            sessions=sessions,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    output.deliver(result)


@app.command()
@shared_options
def what_if(
    unit: UnitFile,
    waitlist: WaitlistFile,
    clear: Annotated[
        bool, typer.Option("--clear", help="Find the least staffing that books everyone.")
    ] = False,
    time_limit: TimeLimit = 60,
    effort: Effort = None,
    seed: Seed = 0,
    *,
    output: Output,
    reading: Reading,
) -> None:
    """What one more nurse, bed or hour buys; or the least staffing that clears the list."""
    import mdcu

    settings = mdcu.read_unit(unit)
    problem = settings, read_list(waitlist, settings, reading)
    with common.progress_bar() as progress:
        ask = mdcu.least_staffing if clear else mdcu.what_if
        result = ask(*problem, time_limit=time_limit, effort=effort, seed=seed, progress=progress)
    output.deliver(result)


@app.command()
@shared_options
def template(
    unit: UnitFile,
    mix: Annotated[Path, typer.Argument(metavar="MIX", help="A waiting list, or one with shares.")],
    day: Annotated[str | None, typer.Option(help="Whose hours and roster to use.")] = None,
    classes: Annotated[str | None, typer.Option(help="Longest minutes, like 60,120,240.")] = None,
    time_limit: TimeLimit = 30,
    effort: Effort = None,
    seed: Seed = 0,
    *,
    output: Output,
    reading: Reading,
) -> None:
    """Make a reusable day of starts by length class."""
    import mdcu
    from cliniccore.tables.options import with_saved_columns

    settings, tops = mdcu.read_unit(unit), common.items(classes)
    with common.progress_bar() as progress:
        result = mdcu.day_template(
            settings,
            mdcu.read_mix(mix, **with_saved_columns(settings, reading)),
            day=settings.day_of(day) if day else None,
            classes=[round(common.number(top, "--classes")) for top in tops] if tops else None,
            time_limit=time_limit,
            effort=effort,
            seed=seed,
            progress=progress,
        )
    output.deliver(result)
