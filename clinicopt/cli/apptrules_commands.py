"""``clinicopt apptrules ...``"""

from pathlib import Path
from typing import Annotated, Any

import typer

from cliniccore.errors import InputError
from clinicopt.cli import common, outputs
from clinicopt.cli.common import given
from clinicopt.cli.options import (
    ClinicFile,
    Effort,
    Json,
    Output,
    Reading,
    Seed,
    Sessions,
    SomeSessions,
    TemplateFile,
    Threads,
    TimeLimit,
    shared_options,
)

app = typer.Typer(help="One doctor's session: which appointment times.", no_args_is_help=True)

_RULE_HELP = (
    "IBFI, 2BEG, MBFI, OFFSET, DOME or RULE7, as in 'OFFSET(k=5)'; UNIVERSAL; or a formula."
)
Rule = Annotated[str | None, typer.Option(help=_RULE_HELP)]
Times = Annotated[str | None, typer.Option(help="Minutes from opening, or clock times: 0,20,40.")]
Order = Annotated[str | None, typer.Option(help="Each appointment's class: new,return,return.")]
Grid = Annotated[float | None, typer.Option(help="Book only on multiples of these minutes.")]
Latest = Annotated[float | None, typer.Option(help="The last minute that may be booked.")]
Heading = Annotated[str | None, typer.Option(help="Its heading, unless that is an obvious one.")]
Statuses = Annotated[str | None, typer.Option(help="Statuses that mean this, with commas.")]


def _times(text: str) -> list[Any]:
    return [t if ":" in t else common.number(t, "--times") for t in common.items(text) or ()]


def _schedule(rule: str | None, times: str | None, default: str | None = None) -> Any:
    if (rule and times) or not (rule or times or default):
        raise InputError("give either --rule or --times.")
    return _times(times) if times else rule or default


@app.command()
@shared_options
def evaluate(
    clinic: ClinicFile,
    rule: Rule = None,
    times: Times = None,
    order: Order = None,
    sessions: Sessions = 100_000,
    seed: Seed = 0,
    threads: Threads = None,
    *,
    output: Output,
) -> None:
    """Score one booking pattern."""
    import apptrules

    with common.progress_bar() as progress:
        result = apptrules.evaluate(
            apptrules.read_clinic(clinic),
            _schedule(rule, times),
            order=common.items(order),
            sessions=sessions,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    output.deliver(result)


@app.command()
@shared_options
def compare(
    clinic: ClinicFile,
    rule: Annotated[list[str] | None, typer.Option(help=f"Repeat for each. {_RULE_HELP}")] = None,
    times: Times = None,
    order: Order = None,
    sessions: Sessions = 100_000,
    seed: Seed = 0,
    threads: Threads = None,
    *,
    output: Output,
) -> None:
    """Rank rules (by default the six manual ones) and your own times on common draws."""
    import apptrules

    with common.progress_bar() as progress:
        result = apptrules.compare(
            apptrules.read_clinic(clinic),
            [*([_times(times)] if times else []), *(rule or apptrules.RULES)],
            order=common.items(order),
            sessions=sessions,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    output.deliver(result)


@app.command()
@shared_options
def lay_out(
    clinic: ClinicFile,
    template: TemplateFile = None,
    rule: Annotated[str, typer.Option(help=_RULE_HELP)] = "UNIVERSAL",
    patients: Annotated[int | None, typer.Option(help="By default, the template's.")] = None,
    spare_minutes: Annotated[float, typer.Option(help="Left free at the end of each list.")] = 0,
    grid: Annotated[int, typer.Option(help="Book only on multiples of these minutes.")] = 5,
    sessions: SomeSessions = None,
    seed: Seed = 0,
    threads: Threads = None,
    *,
    output: Output,
    reading: Reading,
) -> None:
    """Space each list of a whole clinic by a rule. --out writes the template."""
    import apptrules
    import clinicopt

    result = apptrules.lay_out(
        clinicopt.read_clinic(clinic),
        rule,
        template,
        patients=patients,
        spare_minutes=spare_minutes,
        grid=grid,
        sessions=sessions,
        seed=seed,
        threads=threads,
        **reading,
    )
    output.deliver(result)


@app.command()
@shared_options
def optimise(
    clinic: ClinicFile,
    grid: Grid = None,
    latest: Latest = None,
    rule: Rule = None,
    times: Times = None,
    order: Order = None,
    reorder: Annotated[bool, typer.Option(help="Also search the order of classes.")] = True,
    method: Annotated[str, typer.Option(help="auto, or lp for the linear programme.")] = "auto",
    training_sessions: Annotated[int | None, typer.Option(help="Sessions to search on.")] = None,
    sessions: Sessions = 100_000,
    time_limit: TimeLimit = 120,
    effort: Effort = None,
    seed: Seed = 0,
    threads: Threads = None,
    *,
    output: Output,
) -> None:
    """Find the best times, and their gain over today's --rule or --times (by default IBFI)."""
    import apptrules

    with common.progress_bar() as progress:
        result = apptrules.optimise(
            apptrules.read_clinic(clinic),
            grid=grid,
            latest=latest,
            baseline=_schedule(rule, times, "IBFI"),
            order=common.items(order),
            reorder=reorder,
            method=method,
            training_sessions=training_sessions,
            sessions=sessions,
            time_limit=time_limit,
            effort=effort,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    output.deliver(result)


@app.command()
@shared_options
def evolve(
    clinics: Annotated[list[Path], typer.Argument(metavar="CLINIC.toml...", help="To train on.")],
    method: Annotated[
        str, typer.Option(help="auto, gpdr, gp, cugp, cdagp, mogp, stgp, cfggp.")
    ] = "auto",
    unseen: Annotated[list[Path] | None, typer.Option(help="A clinic only to score on.")] = None,
    max_size: Annotated[int | None, typer.Option(help="For auto: most nodes. Default 20.")] = None,
    population: Annotated[int | None, typer.Option(help="Formulas bred in each round.")] = None,
    generations: Annotated[int | None, typer.Option(help="Rounds of breeding.")] = None,
    training_sessions: Annotated[int, typer.Option(help="Sessions in each generation.")] = 15_000,
    sessions: Sessions = 100_000,
    time_limit: Annotated[float | None, typer.Option(help="Seconds; or press Ctrl-C.")] = None,
    effort: Effort = None,
    seed: Seed = 0,
    threads: Threads = None,
    *,
    output: Output,
) -> None:
    """Evolve a one-line rule, for one clinic or across several."""
    import apptrules
    from apptrules.methods import TABLE

    changes = given(population=population, generations=generations)
    with common.progress_bar() as progress:
        result = apptrules.evolve(
            [apptrules.read_clinic(path) for path in clinics],
            method=method,
            unseen=[apptrules.read_clinic(path) for path in unseen or ()],
            settings=TABLE[method].settings.replace(**changes),
            max_size=max_size,
            training_sessions=training_sessions,
            sessions=sessions,
            time_limit=time_limit,
            effort=effort,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    output.deliver(result)


@app.command()
def repair(
    formula: Annotated[str, typer.Argument(help="Such as 'i*M + V*V'.")],
    method: Annotated[str, typer.Option(help="dp or milp.")] = "dp",
    seed: Seed = 0,
    json: Json = False,
) -> None:
    """Give a formula sound units with the least change, and show what changed."""
    import apptrules

    repaired, changes = apptrules.Formula(formula).repair(method=method, seed=seed)
    if json:
        common.print_json({"formula": str(repaired), "changes": [vars(c) for c in changes]})
    else:
        lines = [f"node {c.position}, at depth {c.depth}: {c.old} became {c.new}" for c in changes]
        common.print_text("\n".join([str(repaired), *lines]))


@app.command()
@shared_options
def trade_off(
    clinic: ClinicFile,
    grid: Grid = None,
    latest: Latest = None,
    order: Order = None,
    sessions: Sessions = 100_000,
    seed: Seed = 0,
    *,
    output: Output,
) -> None:
    """Show what less waiting for patients costs in the doctor's time."""
    import apptrules

    with common.progress_bar() as progress:
        result = apptrules.trade_off(
            apptrules.read_clinic(clinic),
            grid=grid,
            latest=latest,
            order=common.items(order),
            sessions=sessions,
            seed=seed,
            progress=progress,
        )
    output.deliver(result)


@app.command()
@shared_options
def replay(
    clinic: ClinicFile,
    rule: Rule = None,
    times: Times = None,
    order: Order = None,
    session: Annotated[int, typer.Option(help="Which simulated session.")] = 1,
    seed: Seed = 0,
    *,
    output: Output,
) -> None:
    """Show one simulated session, patient by patient."""
    import apptrules

    settings, schedule = apptrules.read_clinic(clinic), _schedule(rule, times)
    day = apptrules.replay(
        settings, schedule, order=common.items(order), session=session, seed=seed
    )
    output.deliver(day)


@app.command()
@shared_options
def fit(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="CSV or a workbook.")],
    duration_column: Heading = None,
    unit: Annotated[
        str | None, typer.Option(help="Of bare numbers: seconds, minutes, hours, days or hhmm.")
    ] = None,
    start_column: Heading = None,
    end_column: Heading = None,
    class_column: Annotated[str | None, typer.Option(help="Fit each kind of patient too.")] = None,
    status_column: Heading = None,
    attended_values: Statuses = None,
    no_show_values: Statuses = None,
    cancelled_values: Statuses = None,
    future_values: Statuses = None,
    step: Annotated[str | None, typer.Option(help="The one to fit, in a log of several.")] = None,
    start_values: Annotated[str | None, typer.Option(help="Events that mark a start.")] = None,
    end_values: Annotated[str | None, typer.Option(help="Events that mark an end.")] = None,
    drop_outliers: Annotated[bool, typer.Option(help="Fit without the outliers.")] = False,
    flagged: Annotated[
        Path | None,
        typer.Option(help="Write the flagged rows, whole, as .csv or .xlsx."),
        outputs.TABLE,
    ] = None,
    clinic: Annotated[
        Path | None, typer.Option(help="Write a clinic file (.toml)."), outputs.CLINIC
    ] = None,
    session_minutes: Annotated[float, typer.Option(help="For the clinic file.")] = 210,
    patients: Annotated[int | None, typer.Option(help="For the clinic file.")] = None,
    *,
    output: Output,
    reading: Reading,
) -> None:
    """Fit consultation times and no-shows from a log."""
    import apptrules

    result = apptrules.fit(
        log,
        duration_column,
        unit=unit,
        start_column=start_column,
        end_column=end_column,
        class_column=class_column,
        status_column=status_column,
        attended_values=common.items(attended_values) or (),
        no_show_values=common.items(no_show_values) or (),
        cancelled_values=common.items(cancelled_values) or (),
        future_values=common.items(future_values) or (),
        step=step,
        start_values=common.items(start_values) or (),
        end_values=common.items(end_values) or (),
        drop_outliers=drop_outliers,
        flagged=flagged,
        **reading,
    )
    if clinic:
        result.write_clinic(clinic, session_minutes, patients)
    output.deliver(result)
