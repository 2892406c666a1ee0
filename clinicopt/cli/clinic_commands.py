"""``clinicopt simulate`` and ``clinicopt convert``."""

from pathlib import Path
from typing import Annotated

import typer

from cliniccore.errors import InputError
from cliniccore.saving import saved_at, write_text
from clinicopt.cli import common, outputs
from clinicopt.cli.options import (
    ClinicFile,
    Json,
    Output,
    Reading,
    Seed,
    SomeSessions,
    TemplateFile,
    Threads,
    shared_options,
)

app = typer.Typer()

_BESIDE = "A scenario to set beside today: a template, or a .toml of what changes. Repeat for more."


@app.command()
@shared_options
def simulate(
    clinic: ClinicFile,
    template: TemplateFile = None,
    beside: Annotated[list[Path] | None, typer.Option(help=_BESIDE)] = None,
    sessions: SomeSessions = None,
    warm_up: Annotated[float, typer.Option(help="Minutes. Earlier arrivals are not counted.")] = 0,
    cut_off: Annotated[float | None, typer.Option(help="Minutes. Nothing later counts.")] = None,
    log: Annotated[
        Path | None, typer.Option(help="Write the simulated days' event log."), outputs.TABLE
    ] = None,
    seed: Seed = 0,
    threads: Threads = None,
    *,
    output: Output,
    reading: Reading,
) -> None:
    """Show how a clinic runs: its waits, its overtime and its waiting room."""
    if beside and log:
        raise InputError("--log is for one clinic. Simulate each scenario on its own to log it.")
    import clinicopt

    options = {
        "sessions": sessions,
        "warm_up": warm_up,
        "cut_off": cut_off,
        "seed": seed,
        **reading,
    }
    with common.progress_bar() as progress:
        options |= {"threads": threads, "progress": progress}
        if beside:
            output.deliver(clinicopt.compare(clinic, beside, template, **options))
            return
        result = clinicopt.simulate(clinic, template, log=log, **options)
    shown = ("Summary", "Steps", "Resources")
    output.deliver(result, *(table for name, table in result.tables().items() if name in shown))


@app.command()
@shared_options
def convert(
    clinic: ClinicFile,
    new: Annotated[
        Path, typer.Argument(metavar="NEW.toml", help="The file to write."), outputs.NEW_CLINIC
    ],
    json: Json = False,
) -> None:
    """Rewrite a file for apptrules or consultseq as a whole clinic, which every command takes."""
    import clinicopt

    whole = clinicopt.read_clinic(clinic)
    write_text(new, whole.to_toml())
    if not whole.template:
        common.print_error('Note: it has no template, and no prices. Add template = "today.csv".')
    if json:
        common.print_json({"files": [str(saved_at(new))]})
    else:
        common.print_text(str(saved_at(new)))
