"""``clinicopt mopass ...``"""

from pathlib import Path
from typing import Annotated

import typer

from cliniccore.files import make_folder
from clinicopt.cli import common
from clinicopt.cli.common import (
    ClinicFile,
    Json,
    Out,
    Report,
    Seed,
    Sessions,
    Threads,
)
from clinicopt.cli.reading import Reading, reads_a_table

app = typer.Typer(help="Day templates for a multi-stage clinic.", no_args_is_help=True)

Grid = Annotated[int, typer.Option(help="Book only on multiples of these minutes.")]


@app.command()
def search(
    clinic: ClinicFile,
    method: Annotated[str, typer.Option(help="auto, mopso, nsga2, spea2 or hedging.")] = "auto",
    grid: Grid = 5,
    max_minutes: Annotated[
        float | None, typer.Option(help="Choose the fullest within this.")
    ] = None,
    patients: Annotated[int | None, typer.Option(help="Choose the template of this size.")] = None,
    templates: Annotated[Path | None, typer.Option(help="A folder for every template.")] = None,
    sessions: Sessions = 20_000,
    time_limit: Annotated[float | None, typer.Option(help="Seconds; or press Ctrl-C.")] = None,
    seed: Seed = 0,
    threads: Threads = None,
    json: Json = False,
    out: Out = None,
    report: Report = None,
) -> None:
    """Find the front. --out writes the chosen template, by default the knee's."""
    common.check_outputs(out, report)
    folder = templates and make_folder(templates)
    import mopass

    with common.progress_bar() as progress:
        front = mopass.search(
            mopass.read_clinic(clinic),
            method=method,
            grid=grid,
            sessions=sessions,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    chosen = front.choose(max_minutes=max_minutes, patients=patients)
    if folder:
        for point in front.front:
            front.choose(patients=point.patients).write(folder / f"{point.patients}-patients.csv")
    if out:
        chosen.write(out)
    common.deliver(front, json, None, report)
    if not json:
        common.print_text(f"\nChosen: {chosen}")


@app.command()
@reads_a_table
def evaluate(
    clinic: ClinicFile,
    template: Annotated[Path, typer.Argument(metavar="TEMPLATE", help="time, type, physician.")],
    sessions: Sessions = 20_000,
    seed: Seed = 0,
    threads: Threads = None,
    json: Json = False,
    out: Out = None,
    report: Report = None,
    *,
    reading: Reading,
) -> None:
    """Score a template of your own."""
    common.check_outputs(out, report, template)
    import mopass

    result = mopass.evaluate(
        mopass.read_clinic(clinic),
        template,
        sessions=sessions,
        seed=seed,
        threads=threads,
        **reading,
    )
    common.deliver(result, json, out, report)


@app.command()
def what_if(
    clinic: ClinicFile,
    grid: Grid = 5,
    sessions: Sessions = 20_000,
    time_limit: Annotated[float | None, typer.Option(help="Seconds; or press Ctrl-C.")] = None,
    seed: Seed = 0,
    threads: Threads = None,
    json: Json = False,
    out: Out = None,
    report: Report = None,
) -> None:
    """Show what one more of each resource buys."""
    common.check_outputs(out, report)
    import mopass

    with common.progress_bar() as progress:
        result = mopass.what_if(
            mopass.read_clinic(clinic),
            grid=grid,
            sessions=sessions,
            time_limit=time_limit,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    common.deliver(result, json, out, report)
