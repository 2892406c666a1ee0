"""``clinicopt mopass ...``"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import clinicopt
from clinicopt.cli import common, outputs
from clinicopt.cli.options import (
    ClinicFile,
    Effort,
    Output,
    Reading,
    Seed,
    Sessions,
    TemplateFile,
    Threads,
    shared_options,
)

app = typer.Typer(help="Day templates for a multi-stage clinic.", no_args_is_help=True)

Grid = Annotated[int, typer.Option(help="Book only on multiples of these minutes.")]


@app.command()
@shared_options
def search(
    clinic: ClinicFile,
    method: Annotated[str, typer.Option(help="auto, mopso, nsga2, spea2 or hedging.")] = "auto",
    grid: Grid = 5,
    max_minutes: Annotated[
        float | None, typer.Option(help="Choose the fullest within this.")
    ] = None,
    patients: Annotated[int | None, typer.Option(help="Choose the template of this size.")] = None,
    count: Annotated[int | None, typer.Option(help="Search for this many patients only.")] = None,
    least_patients: Annotated[int, typer.Option(help="Search for no fewer than this.")] = 1,
    today: Annotated[Path | None, typer.Option(help="The template in use, to set beside.")] = None,
    templates: Annotated[
        Path | None, typer.Option(help="A folder for every template."), outputs.TEMPLATES
    ] = None,
    sessions: Sessions = 20_000,
    time_limit: Annotated[float | None, typer.Option(help="Seconds; or press Ctrl-C.")] = None,
    effort: Effort = None,
    seed: Seed = 0,
    threads: Threads = None,
    *,
    output: Output,
    reading: Reading,
) -> None:
    """Find the front. --out writes the chosen template, by default the knee's."""
    import mopass

    with common.progress_bar() as progress:
        front = mopass.search(
            clinicopt.read_clinic(clinic),
            method=method,
            patients=count,
            least_patients=least_patients,
            today=today and {"file": today, **reading},
            grid=grid,
            sessions=sessions,
            time_limit=time_limit,
            effort=effort,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    front = front.with_choice(max_minutes=max_minutes, patients=patients)
    chosen = front.choose()
    if templates:
        for point in front.front:
            front.choose(patients=point.patients).write(
                templates / f"{point.patients}-patients.csv"
            )
    if output.out:
        chosen.write(output.out)
    replace(output, out=None).deliver(front)
    if not output.json:
        common.print_text(f"\nChosen: {chosen}")


@app.command()
@shared_options
def evaluate(
    clinic: ClinicFile,
    template: Annotated[Path, typer.Argument(metavar="TEMPLATE", help="time, type, physician.")],
    sessions: Sessions = 20_000,
    seed: Seed = 0,
    threads: Threads = None,
    *,
    output: Output,
    reading: Reading,
) -> None:
    """Score a template of your own."""
    import mopass

    result = mopass.evaluate(
        clinicopt.read_clinic(clinic),
        template,
        sessions=sessions,
        seed=seed,
        threads=threads,
        **reading,
    )
    output.deliver(result)


@app.command()
@shared_options
def improve(
    clinic: ClinicFile,
    template: TemplateFile = None,
    grid: Grid = 5,
    sessions: Sessions = 20_000,
    time_limit: Annotated[float | None, typer.Option(help="Seconds; or press Ctrl-C.")] = None,
    effort: Effort = None,
    seed: Seed = 0,
    threads: Threads = None,
    *,
    output: Output,
    reading: Reading,
) -> None:
    """Find better times for the patients of the template in use. --out writes them."""
    import mopass

    result = mopass.improve(
        clinicopt.read_clinic(clinic),
        template,
        grid=grid,
        sessions=sessions,
        time_limit=time_limit,
        effort=effort,
        seed=seed,
        threads=threads,
        **reading,
    )
    output.deliver(result)


@app.command()
@shared_options
def what_if(
    clinic: ClinicFile,
    grid: Grid = 5,
    sessions: Sessions = 20_000,
    time_limit: Annotated[float | None, typer.Option(help="Seconds; or press Ctrl-C.")] = None,
    effort: Effort = None,
    seed: Seed = 0,
    threads: Threads = None,
    *,
    output: Output,
) -> None:
    """Show what one more of each resource buys."""
    import mopass

    with common.progress_bar() as progress:
        result = mopass.what_if(
            clinicopt.read_clinic(clinic),
            grid=grid,
            sessions=sessions,
            time_limit=time_limit,
            effort=effort,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    output.deliver(result)
