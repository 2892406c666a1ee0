"""The command line. It parses, calls and prints; heavy imports wait until a command runs."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from cliniccore.errors import InfeasibleError, InputError
from cliniccore.overwriting import check_apart
from cliniccore.saving import check_writable, finishes_first, saved_at
from clinicopt.cli import (
    apptrules_commands,
    clinic_commands,
    consultseq_commands,
    log_commands,
    mdcu_booking_commands,
    mdcu_commands,
    mdcu_decision_commands,
    mopass_commands,
)
from clinicopt.cli.common import print_error, print_json, progress_bar
from clinicopt.cli.options import Json, Output, shared_options
from clinicopt.examples import EXAMPLES, write_example

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.add_typer(clinic_commands.app)
app.add_typer(log_commands.app)
mdcu_commands.app.add_typer(mdcu_decision_commands.app)
mdcu_commands.app.add_typer(mdcu_booking_commands.app)
app.add_typer(mdcu_commands.app, name="mdcu")
app.add_typer(apptrules_commands.app, name="apptrules")
app.add_typer(consultseq_commands.app, name="consultseq")
app.add_typer(mopass_commands.app, name="mopass")


def _show_version(asked: bool) -> None:
    if asked:
        import clinicopt

        typer.echo(f"clinicopt {clinicopt.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show it, and stop."),
    ] = False,
) -> None:
    """Hospital scheduling from your own spreadsheets."""


@app.command()
def example(
    name: Annotated[str, typer.Argument(help=f"One of: {', '.join(EXAMPLES)}.")],
    folder: Annotated[Path, typer.Argument(help="Where to write them.")],
    keep_edits: Annotated[bool, typer.Option(help="Leave any file that you have changed.")] = False,
    json: Json = False,
) -> None:
    """Write a bundled example's files, for you to edit."""
    paths = [str(path) for path in write_example(name, folder, keep_edits=keep_edits)]
    if json:
        print_json({"files": paths})
    else:
        typer.echo("\n".join(paths))


@app.command()
@finishes_first
def demo(
    folder: Annotated[Path, typer.Argument(help="Where to write.")] = Path("demo-output"),
) -> None:
    """Run the bundled examples, and write their tables and reports to a folder."""
    from clinicopt.demo import tour

    with progress_bar() as progress:
        for line in tour(folder, progress):
            typer.echo(line)


@app.command()
@shared_options
def study(
    name: Annotated[str, typer.Argument(help="mdcu, apptrules, consultseq or mopass.")],
    full: Annotated[bool, typer.Option("--full/--quick", help="Hours, or minutes.")] = False,
    seeds: Annotated[int | None, typer.Option(help="Runs of each method on each problem.")] = None,
    folder: Annotated[
        Path | None, typer.Option(help="By default study-NAME-quick or -full.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(help="Local processes; by default all cores.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Redo failed runs.")] = False,
    *,
    output: Output,
) -> None:
    """Rerun a paper's experiments. If it is stopped, the same command resumes it."""
    from clinicopt.studies.papers import rerun_paper

    folder = folder or Path(f"study-{name}-{'full' if full else 'quick'}")
    out, report = output.out or folder / "tables.xlsx", output.report or folder / "report.html"
    if folder.is_dir():  # or else the study makes it, and nothing in it can be open
        check_writable(out)
        check_writable(report)
        check_apart([out, report], [])
    with progress_bar() as progress:
        findings = rerun_paper(
            name,
            folder,
            full=full,
            seeds=seeds,
            workers=workers,
            scheduler=scheduler,
            retry_failed=retry_failed,
            progress=progress,
        )
    Output(output.json, out, report).deliver(findings)
    print_error(f"\nEvery table is in {saved_at(out)}, and the figures are in {saved_at(report)}.")


def main(arguments: list[str] | None = None) -> None:
    """Exit 2 on bad input and 3 on input that cannot be met, without a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console may lack a name's letters
    try:
        app(args=arguments, prog_name="clinicopt")
    except (InputError, InfeasibleError) as error:
        print_error(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 3)
