"""The reference, written from the code. A page asks for a part with ``<!-- part: name -->``."""

import inspect
import pkgutil
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from typing import Any

import typer

from cliniccore.arguments import SHARED
from cliniccore.results import Result
from cliniccore.settings import Settings
from cliniccore.showing import explained, settings_of
from clinicopt.cli import app

_ASKED = re.compile(r"^<!-- (settings|columns|functions|arguments|commands)(?:: (\S+))? -->$", re.M)
_SHARED_BY = 4  # commands, for an option to be explained once for all of them


def filled_in(page: str) -> str:
    parts: dict[str, Any] = {
        "settings": _settings,
        "columns": _columns,
        "functions": _functions,
        "arguments": lambda _: _table(
            ["Argument", "Meaning"], ((_code(n), m) for n, m in SHARED.items())
        ),
        "commands": _commands,
    }
    return _ASKED.sub(lambda asked: parts[asked[1]](asked[2]), page)


def _code(names: str) -> str:
    return ", ".join(f"`{name}`" for name in names.split(", "))


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (headings, ["---"] * len(headings), *rows)
    return "\n".join(
        "| " + " | ".join(c.replace("|", "&#124;") for c in row) + " |" for row in lines
    )


def _settings(name: str) -> str:
    model, rows = pkgutil.resolve_name(name), []
    for takes, meaning in settings_of(model):
        kinds = set(takes.values())
        listed = kinds if len(kinds) == 1 else (f"`{key}`: {kind}" for key, kind in takes.items())
        rows.append((_code(", ".join(takes)), f"{meaning}<br><small>{'<br>'.join(listed)}</small>"))
    return model.__doc__.partition("Settings\n---")[0] + _table(["Key", "Meaning"], rows)


def _columns(name: str) -> str:
    about, meanings = explained(pkgutil.resolve_name(name).__doc__)
    return (
        f"{about}\n\n{_table(['Column', 'Meaning'], ((_code(n), m) for n, m in meanings.items()))}"
    )


def _functions(name: str) -> str:
    """Directives for mkdocstrings. Settings and errors have pages of their own."""
    package = import_module(name)
    groups: dict[str, list[str]] = {"Functions": [], "Results": [], "Other classes": []}
    for member in package.__all__:
        thing, directive = getattr(package, member), f"::: {name}.{member}"
        if inspect.isfunction(thing):
            groups["Functions"].append(directive)
        elif (
            inspect.isclass(thing)
            and not issubclass(thing, Settings | Exception)
            and member != "Patient"
        ):
            groups["Results" if issubclass(thing, Result) else "Other classes"].append(directive)
    return "\n\n".join(part for h, own in groups.items() if own for part in (f"## {h}", *own))


def commands_under(group: Any = None, path: str = "clinicopt") -> Iterator[tuple[str, Any]]:
    group = group or typer.main.get_command(app)
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands_under(command, f"{path} {name}")
        else:
            yield f"{path} {name}", command


def _placeholder(parameter: Any) -> str:
    name = (parameter.metavar or parameter.name.upper()).strip("[]")
    return name if parameter.required else f"[{name}]"


def _row(parameter: Any) -> tuple[str, str]:
    if parameter.param_type_name == "argument":
        return _code(_placeholder(parameter).strip("[]")), parameter.help
    value = "" if parameter.is_flag else f" {parameter.metavar or '...'}"
    usual = parameter.default
    default = "" if usual is None or usual is False else f" By default `{usual}`."
    flags = parameter.opts + parameter.secondary_opts * (usual is True)
    return _code(", ".join(flag + value for flag in flags)), parameter.help + default * (
        usual is not True
    )


def _commands(_: None) -> str:
    commands = dict(commands_under())
    uses = Counter(_row(p) for command in commands.values() for p in command.params)
    forms = Counter(flag for flag, _ in uses)
    shared = [row for row, count in uses.items() if count >= _SHARED_BY and forms[row[0]] == 1]
    parts = ["## What several commands share", _table(["Argument or option", "Meaning"], shared)]
    for name, command in commands.items():
        rows = [*map(_row, command.params)]
        arguments = (_placeholder(p) for p in command.params if p.param_type_name == "argument")
        parts += [f"## {name.removeprefix('clinicopt ')}", inspect.cleandoc(command.help)]
        parts.append(f"```sh\n{' '.join([name, *arguments])}\n```")
        if own := [row for row in rows if row not in shared]:
            parts.append(_table(["Argument or option", "Meaning"], own))
        flags = [row[0].split()[0].strip("`,") for row in rows if row in shared and "--" in row[0]]
        parts += [f"It also takes {_code(', '.join(flags))}."] if flags else []
    return "\n\n".join(parts)
