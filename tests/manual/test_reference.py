"""The reference is generated, so the code must explain every option."""

import inspect
import pkgutil
import re
from dataclasses import fields
from importlib import import_module

import pytest

import mdcu
from cliniccore.arguments import SHARED
from cliniccore.showing import explained, settings_of
from manual.reference import commands_under, filled_in
from manual.refresh import PAGES

ASKED = re.findall(r"^<!-- settings: (\S+) -->", "".join(p.read_text("utf-8") for p in PAGES), re.M)


@pytest.mark.parametrize("name", ASKED)
def test_every_setting_is_explained(name):
    assert [
        [*takes] for takes, meaning in settings_of(pkgutil.resolve_name(name)) if not meaning
    ] == []


def test_every_column_of_a_waiting_list_is_explained():
    named = ", ".join(explained(mdcu.Patient.__doc__)[1]).split(", ")
    assert sorted(named) == sorted(field.name for field in fields(mdcu.Patient))


@pytest.mark.parametrize("name", ["clinicopt", "mdcu", "apptrules", "consultseq", "mopass"])
def test_every_argument_is_explained_in_its_package(name):
    package = import_module(name)
    functions = [
        f for member in package.__all__ if inspect.isfunction(f := getattr(package, member))
    ]
    docstrings = "\n".join(map(inspect.getdoc, functions))
    listed = re.findall(r"^\w+(?:, \w+)*$", docstrings, re.M) + re.findall(r"``(\w+)``", docstrings)
    known = set(", ".join([*SHARED, *listed]).split(", "))
    assert {p for f in functions for p in inspect.signature(f).parameters} - known == set()


def test_every_command_and_option_has_help():
    commands = dict(commands_under())
    assert len(commands) > 30
    assert [
        (n, p.name) for n, c in commands.items() for p in c.params if not (c.help and p.help)
    ] == []


def test_a_setting_is_shown_with_the_default_and_limits_that_the_code_has():
    table = filled_in("<!-- settings: mdcu.Unit -->")
    [row] = [row for row in table.splitlines() if row.startswith("| `slot_minutes`")]
    assert "a whole number, at least 1, at most 240; by default 5" in row
