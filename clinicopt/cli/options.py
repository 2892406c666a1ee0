"""The options that commands share, each written once."""

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from cliniccore.errors import InputError
from cliniccore.saving import finishes_first, raise_when_finished
from clinicopt.cli import outputs
from clinicopt.cli.common import given, items, print_error, print_json, print_table, print_text
from clinicopt.reports import write_report

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
Seed = Annotated[
    int, typer.Option(help="The same seed gives the same answer. A search needs --effort too.")
]
_Out = Annotated[
    Path | None, typer.Option(help="Write the result table as .csv or .xlsx."), outputs.TABLE
]
_Report = Annotated[
    Path | None, typer.Option(help="Write a self-contained .html page."), outputs.REPORT
]
ClinicFile = Annotated[Path, typer.Argument(metavar="CLINIC.toml", help="The settings file.")]
Sessions = Annotated[int, typer.Option(help="How many to simulate for the reported figures.")]
SomeSessions = Annotated[int | None, typer.Option(help="How many days to simulate.")]
TemplateFile = Annotated[
    Path | None,
    typer.Argument(
        metavar="[TEMPLATE]", help="time, type, physician; by default the clinic's own."
    ),
]
Threads = Annotated[int | None, typer.Option(help="By default all cores. The answer is the same.")]
TimeLimit = Annotated[float, typer.Option(help="Seconds. Ctrl-C also returns the best so far.")]
Effort = Annotated[
    float | None,
    typer.Option(
        help="A limit of work in place of the time limit, worth about this many seconds. With it, "
        "the same seed always gives the same answer."
    ),
]
Reading = dict[str, Any]  # keywords for a `read_*` function
LogReading = dict[str, Any]  # further keywords, for a log of whole visits


@dataclass(frozen=True)
class Output:
    """Where a command's answer goes."""

    json: Json = False
    out: _Out = None
    report: _Report = None

    def deliver(self, result: Any, *tables: Any) -> None:
        """Write the files that were asked for, then print the answer."""
        for notice in result.notices:
            print_error(f"Note: {notice}")
        if self.out:
            with _even_if_it_fails():
                result.write(self.out)
        if self.report:
            with _even_if_it_fails():
                write_report(result, self.report)
        if self.json:
            print_json(result.to_dict())
            return
        print_text(result.summary())
        for table in tables or (result.to_frame(),):
            print_table(table)


@contextmanager
def _even_if_it_fails() -> Iterator[None]:
    """Report a file that cannot be written only after the rest of the answer has been given."""
    try:
        yield
    except InputError as error:
        raise_when_finished(error)


def _option(kind: Any, about: str, *flags: str, metavar: str | None = None) -> Any:
    panel = "Reading the table"
    return Annotated[
        kind | None, typer.Option(*flags, help=about, metavar=metavar, rich_help_panel=panel)
    ]


_READING = {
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

_HISTORY = {
    "steps": _option(
        list[str],
        "A step's one or two columns. Repeat for more.",
        "--step",
        metavar="NAME=START,END",
    ),
    "resources": _option(
        list[str], "Who does a step. Repeat for more.", "--resource", metavar="STEP=RESOURCE"
    ),
    "weekdays": _option(str, "Read only these, such as Mon-Wed."),
    "unit": _option(str, "Of bare numbers: seconds, minutes, hours, days or hhmm."),
    **{
        f"{name}_values": _option(str, f"{what}, with commas.")
        for name, what in {
            "attended": "Statuses that mean attended",
            "no_show": "Statuses that mean a no-show",
            "gave_up": "Statuses that mean left unseen",
            "cancelled": "Statuses that mean cancelled",
            "future": "Statuses that mean not yet happened",
            "start": "Events that mark a start",
            "end": "Events that mark an end",
        }.items()
    },
}


_KEYWORD = inspect.Parameter.KEYWORD_ONLY
_GROUPS = {
    "output": [p.replace(kind=_KEYWORD) for p in inspect.signature(Output).parameters.values()],
    **{
        group: [
            inspect.Parameter(name, _KEYWORD, default=None, annotation=kind)
            for name, kind in options.items()
        ]
        for group, options in (("reading", _READING), ("history", _HISTORY))
    },
}


def shared_options(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command's parameters ``output``, ``reading`` and ``history`` into their options.

    Typer reads options from a signature, so the command is given one with them spelled out.
    Every path that is marked as an output is checked before the command runs.
    """
    signature = inspect.signature(command)
    spelled = [p for own in signature.parameters.values() for p in _GROUPS.get(own.name, [own])]

    @functools.wraps(command)
    @finishes_first
    def run(**arguments: Any) -> None:
        outputs.check_paths(spelled, arguments)
        groups = {
            name: {option.name: arguments.pop(option.name) for option in options}
            for name, options in _GROUPS.items()
            if name in signature.parameters
        }
        if "reading" in groups:
            arguments["reading"] = _reading(groups["reading"])
        if "history" in groups:
            arguments["history"] = _history(groups["history"])
        if "output" in groups:
            arguments["output"] = Output(**groups["output"])
        command(**arguments)

    run.__signature__ = signature.replace(parameters=spelled)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in spelled}
    return run


def _reading(options: dict[str, Any]) -> Reading:
    reading = given(**options)
    reading["columns"] = _pairs(reading.get("columns", []), '--column "patient=Case No"')
    for name in ("only", "without"):
        pairs = _pairs(reading.get(name, []), f'--{name} "Clinic=ENT,Eye"')
        reading[name] = {heading: values.split(",") for heading, values in pairs.items()}
    return reading


def _history(options: dict[str, Any]) -> LogReading:
    history = {k: items(v) if k.endswith("_values") else v for k, v in given(**options).items()}
    steps = _pairs(options["steps"] or [], '--step "triage=Triage in,Triage out"')
    resources = _pairs(options["resources"] or [], '--resource "triage=nurse"')
    return history | {"steps": {k: items(v) for k, v in steps.items()}, "resources": resources}


def _pairs(texts: list[str], example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value or pairs.setdefault(name, value) != value:
            raise InputError(f"{text!r} will not do. Give each name once, like {example}.")
    return pairs
