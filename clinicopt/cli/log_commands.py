"""``clinicopt learn`` and ``clinicopt validate``."""

from pathlib import Path
from typing import Annotated

import typer

from cliniccore.saving import saved_at
from clinicopt.cli import common, outputs
from clinicopt.cli.options import ClinicFile, LogReading, Output, Reading, Seed, shared_options

app = typer.Typer()

Log = Annotated[Path, typer.Argument(metavar="LOG", help="A row for each step, event or visit.")]
Flagged = Annotated[
    Path | None, typer.Option(help="Write the faulty rows, as .csv or .xlsx."), outputs.TABLE
]


@app.command()
@shared_options
def learn(
    log: Log,
    clinic: Annotated[
        Path | None,
        typer.Option(help="Write the clinic file (.toml)."),
        outputs.CLINIC_AND_TEMPLATE,
    ] = None,
    closes: Annotated[str | None, typer.Option(help="The time at which overtime starts.")] = None,
    last_days: Annotated[int | None, typer.Option(help="Use only the latest days.")] = None,
    hold_out: Annotated[int | None, typer.Option(help="How many days to test on.")] = None,
    flagged: Flagged = None,
    seed: Seed = 0,
    *,
    output: Output,
    history: LogReading,
    reading: Reading,
) -> None:
    """Turn an event log into a clinic file, and show how far it can be trusted."""
    import clinicopt

    result = clinicopt.learn(
        log,
        clinic,
        closes=closes,
        last_days=last_days,
        hold_out=hold_out,
        flagged=flagged,
        seed=seed,
        **history,
        **reading,
    )
    output.deliver(result, (result.validation or result).to_frame())
    if clinic and not output.json:
        common.print_text(
            f"\nThe clinic is in {saved_at(clinic)}. "
            "Read its comments, and correct what you know better."
        )


@app.command()
@shared_options
def validate(
    clinic: ClinicFile,
    log: Log,
    days: Annotated[int, typer.Option(help="How many of the latest days to test on.")] = 60,
    flagged: Flagged = None,
    seed: Seed = 0,
    *,
    output: Output,
    history: LogReading,
    reading: Reading,
) -> None:
    """Check a clinic file against what an event log says happened."""
    import clinicopt

    output.deliver(
        clinicopt.validate(clinic, log, days=days, flagged=flagged, seed=seed, **history, **reading)
    )
