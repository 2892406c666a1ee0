"""``clinicopt mdcu ...``: booking one patient at a time."""

from pathlib import Path
from typing import Annotated, Any

import typer

from clinicopt.cli import common
from clinicopt.cli.mdcu_commands import UnitFile
from clinicopt.cli.options import Effort, Output, Reading, Seed, TimeLimit, shared_options

app = typer.Typer()

HistoryFile = Annotated[Path, typer.Argument(metavar="HISTORY", help="Referrals, or past visits.")]
UrgentDays = Annotated[int, typer.Option(help="An add-on is due within so many working days.")]


def _read_history(path: Path, unit: Any, reading: Reading) -> Any:
    import mdcu
    from cliniccore.tables.options import with_saved_columns

    return mdcu.read_history(path, **with_saved_columns(unit, reading))


def _read_template(path: Path | None, reading: Reading) -> Any:
    import mdcu
    from mdcu.problem.template import read_beside_a_history

    if path and path.suffix.lower() == ".json":
        return mdcu.WeekTemplate.load(path)
    return path and read_beside_a_history(path, reading)


@app.command()
@shared_options
def replay(
    unit: UnitFile,
    referrals: HistoryFile,
    earlier: Annotated[
        Path | None, typer.Option(help="An earlier history, for the forecast and a template.")
    ] = None,
    template: Annotated[Path | None, typer.Option(help="A template to book into.")] = None,
    urgent_days: UrgentDays = 3,
    time_limit: TimeLimit = 60,
    effort: Effort = None,
    seed: Seed = 0,
    *,
    output: Output,
    reading: Reading,
) -> None:
    """Book a history of referrals again: first free slot, template, diary and hindsight."""
    import mdcu

    settings = mdcu.read_unit(unit)
    with common.progress_bar() as progress:
        result = mdcu.replay(
            settings,
            _read_history(referrals, settings, reading),
            earlier=earlier and _read_history(earlier, settings, reading),
            template=_read_template(template, reading),
            urgent_days=urgent_days,
            time_limit=time_limit,
            effort=effort,
            seed=seed,
            progress=progress,
        )
    output.deliver(result)


@app.command()
@shared_options
def week_template(
    unit: UnitFile,
    referrals: HistoryFile,
    present: Annotated[Path | None, typer.Option(help="Your template, to score too.")] = None,
    score_only: Annotated[
        bool, typer.Option("--score-only", help="Score the present template, and make none.")
    ] = False,
    classes: Annotated[str | None, typer.Option(help="Sizes of slot, like 60,120,240.")] = None,
    urgent_days: UrgentDays = 3,
    runs: Annotated[int, typer.Option(help="Simulated runs of referrals to score on.")] = 20,
    time_limit: TimeLimit = 60,
    effort: Effort = None,
    seed: Seed = 0,
    *,
    output: Output,
    reading: Reading,
) -> None:
    """Make a template for each weekday, judged by booking referrals into it one at a time."""
    import mdcu

    if score_only and not present:
        raise mdcu.InputError("--score-only needs --present. Give your template's file.")
    settings, tops = mdcu.read_unit(unit), common.items(classes)
    problem = settings, _read_history(referrals, settings, reading)
    own = _read_template(present, reading)
    with common.progress_bar() as progress:
        if score_only:
            result = mdcu.score_template(*problem, own, runs=runs, seed=seed)
        else:
            result = mdcu.week_template(
                *problem,
                present=own,
                classes=[round(common.number(top, "--classes")) for top in tops] if tops else None,
                urgent_days=urgent_days,
                time_limit=time_limit,
                effort=effort,
                runs=runs,
                seed=seed,
                progress=progress,
            )
    output.deliver(result, result.comparison(), result.to_frame())
