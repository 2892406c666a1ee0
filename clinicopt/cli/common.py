"""The options and output that all commands share."""

import json
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from cliniccore.errors import InputError
from cliniccore.files import check_writable
from cliniccore.stopping import Progress
from clinicopt.reports import REPORT_SUFFIXES, write_report

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same answer.")]
Out = Annotated[Path | None, typer.Option(help="Write the result table as .csv or .xlsx.")]
Report = Annotated[Path | None, typer.Option(help="Write a self-contained .html page.")]
ClinicFile = Annotated[Path, typer.Argument(metavar="CLINIC.toml")]
Sessions = Annotated[int, typer.Option(help="How many to simulate for the reported figures.")]
Threads = Annotated[int | None, typer.Option(help="By default all cores. The answer is the same.")]
TimeLimit = Annotated[float, typer.Option(help="Seconds. Ctrl-C also returns the best so far.")]


def given(**values: Any) -> dict[str, Any]:
    """The options that the user set, so that the library's defaults cover the rest."""
    return {name: value for name, value in values.items() if value is not None}


def items(text: str | None) -> list[str] | None:
    """Split an option such as ``a,b,c``."""
    return None if text is None else [item.strip() for item in text.split(",")]


def number(text: str, option: str) -> float:
    with suppress(ValueError):
        if math.isfinite(value := float(text)):
            return value
    raise InputError(f"{option}: {text!r} is not a number. Put commas between numbers.")


def check_outputs(out: Path | None, report: Path | None, *inputs: Path | None) -> None:
    """Refuse a bad output path before the work starts."""
    if out:
        check_writable(out, ".csv", ".xlsx")
        if any(source and out.resolve() == source.resolve() for source in inputs):
            raise InputError(f"{out} is also an input, and would be lost. Choose another name.")
    if report:
        check_writable(report, *REPORT_SUFFIXES)


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def print_error(text: str) -> None:
    typer.echo(_printable(text), err=True)


def print_text(text: str) -> None:
    typer.echo(_printable(text))


def print_json(data: dict[str, Any]) -> None:
    typer.echo(json.dumps(data, allow_nan=False))


def print_table(frame: Any, most: int = 60) -> None:
    from clinicopt.display import as_text

    if len(frame):
        print_text("\n" + as_text(frame.head(most)).to_string(index=False))
    if len(frame) > most:
        print_text(f"... and {len(frame) - most:,} more rows; --out writes them all.")


def deliver(result: Any, json: bool, out: Path | None, report: Path | None, *tables: Any) -> None:
    """Write the files that were asked for, then print the answer."""
    for notice in result.notices:
        print_error(f"Note: {notice}")
    if out:
        result.write(out)
    if report:
        write_report(result, report)
    if json:
        print_json(result.to_dict())
        return
    print_text(result.summary())
    for table in tables or (result.to_frame(),):
        print_table(table)


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """A bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import console, progress

    columns = (
        progress.SpinnerColumn(),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("starting (the first run also compiles)", total=1)
        yield lambda done, state: bar.update(task, completed=min(done, 0.999), description=state)
