"""What commands share in parsing their arguments and in printing."""

import json
import math
from contextlib import AbstractContextManager, suppress
from typing import Any

import typer

from cliniccore.errors import InputError
from cliniccore.stopping import Progress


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


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def print_error(text: str) -> None:
    typer.echo(_printable(text), err=True)


def print_text(text: str) -> None:
    typer.echo(_printable(text))


def print_json(data: dict[str, Any]) -> None:
    typer.echo(json.dumps(data, allow_nan=False))


def print_table(frame: Any, most: int = 60) -> None:
    from cliniccore.display import as_text

    if len(frame):
        print_text("\n" + as_text(frame.head(most)).to_string(index=False))
    if len(frame) > most:
        print_text(f"... and {len(frame) - most:,} more rows; --out writes them all.")


def progress_bar() -> AbstractContextManager[Progress | None]:
    """Imported late, so that the command line starts quickly."""
    from cliniccore import progress

    return progress.progress_bar()
