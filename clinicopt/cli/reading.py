"""The options for reading a table, which every command that reads one shares."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from cliniccore.errors import InputError

Reading = dict[str, Any]  # keywords for a `read_*` function


def _option(kind: Any, about: str, *flags: str, metavar: str | None = None) -> Any:
    panel = "Reading the table"
    return Annotated[
        kind | None, typer.Option(*flags, help=about, metavar=metavar, rich_help_panel=panel)
    ]


_OPTIONS = {
    "columns": _option(
        list[str],
        "The file's heading for a column. Repeat for more.",
        "--column",
        metavar="OURS=THEIRS",
    ),
    "ignore_columns": _option(
        list[str],
        "A column to take no notice of. Repeat for more.",
        "--ignore-column",
        metavar="HEADING",
    ),
    "only": _option(list[str], "Read only rows with these values.", metavar="HEADING=A,B"),
    "without": _option(list[str], "Leave out rows with these values.", metavar="HEADING=A,B"),
    "sheet": _option(str, "The worksheet."),
    "hidden_rows": _option(str, "read or skip."),
    "encoding": _option(str, "Such as cp1250."),
    "decimal": _option(str, "'.' or ','."),
    "date_order": _option(str, "dmy or mdy."),
    "duration_format": _option(str, "Whether 0:20 is h:mm or m:ss."),
    "timezone": _option(str, "The clinic's, such as Europe/London."),
}


def reads_a_table(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command these options in place of its parameter ``reading``, which receives them."""
    signature, keyword = inspect.signature(command), inspect.Parameter.KEYWORD_ONLY
    own = [p for p in signature.parameters.values() if p.name != "reading"]
    shared = [
        inspect.Parameter(n, keyword, default=None, annotation=a) for n, a in _OPTIONS.items()
    ]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        reading = {name: value for name in _OPTIONS if (value := arguments.pop(name)) is not None}
        reading["columns"] = _pairs(reading.get("columns", []), '--column "patient=Case No"')
        for name in ("only", "without"):
            pairs = _pairs(reading.get(name, []), f'--{name} "Clinic=ENT,Eye"')
            reading[name] = {heading: values.split(",") for heading, values in pairs.items()}
        command(**arguments, reading=reading)

    run.__signature__ = signature.replace(parameters=[*own, *shared])  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in (*own, *shared)}
    return run


def _pairs(texts: list[str], example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value or pairs.setdefault(name, value) != value:
            raise InputError(f"{text!r} will not do. Give each name once, like {example}.")
    return pairs
