"""How problems and results show themselves: in a notebook, and to `help`."""

from __future__ import annotations

import html
import inspect
import re
import sys
import textwrap
import types
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin
from weakref import WeakKeyDictionary

from pydantic import BaseModel
from pydantic.fields import FieldInfo

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SHOWN = 20
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
_LIMITS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


def in_notebook() -> bool:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel")


def with_notices(sentence: str, notices: Sequence[str]) -> str:
    return "\n".join([sentence, *(f"Note: {notice}" for notice in notices)])


def as_html(sentence: str, notices: Sequence[str], table: pd.DataFrame | None) -> str:
    """A sentence, every notice, and the first rows of a table. No text is taken for markup."""
    from cliniccore.display import as_text

    parts = [f"<p><strong>{html.escape(sentence)}</strong></p>"]
    parts += [f"<p>Note: {html.escape(notice)}</p>" for notice in notices]
    if table is not None and len(table):
        parts.append(as_text(table.head(_ROWS_SHOWN)).to_html(index=False, border=0))
        if len(table) > _ROWS_SHOWN:
            parts.append(f"<p>and {len(table) - _ROWS_SHOWN:,} more rows.</p>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


class _WithoutMachinery(type(BaseModel)):  # type: ignore[misc]
    """`help` and completion list what `dir` gives, so pydantic's own names are left out of it."""

    def __dir__(cls) -> list[str]:
        inherited = set(dir(BaseModel))
        return [name for name in super().__dir__() if name[0] != "_" and name not in inherited]


if TYPE_CHECKING:  # mypy knows a model's fields only under pydantic's own metaclass
    Model = BaseModel
else:

    class Model(BaseModel, metaclass=_WithoutMachinery):
        pass


class Setting(NamedTuple):
    """One or more keys that are explained together, with what each takes."""

    takes: dict[str, str]
    meaning: str


_MEANINGS: WeakKeyDictionary[type, dict[str, str]] = WeakKeyDictionary()
_ATTRIBUTES = "\n\nAttributes\n----------\n"


def document(model: type[BaseModel]) -> None:
    """Give a class of settings a plain signature, and end its docstring with a list of them."""
    model.__signature__ = inspect.Signature(
        [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=_default(field))
            for name, field in model.model_fields.items()
        ]
    )
    about, _MEANINGS[model] = explained(model.__doc__)
    lines = []
    for takes, meaning in settings_of(model):
        lines += [f"{name} : {kind}" for name, kind in takes.items()]
        lines += textwrap.wrap(meaning, 88, initial_indent="    ", subsequent_indent="    ")
    model.__doc__ = "\n".join([about, "", "Settings", "--------", *lines])


def explained(docstring: str | None) -> tuple[str, dict[str, str]]:
    """A docstring's introduction; and what it says of each line of names under Attributes."""
    about, _, listed = inspect.cleandoc(docstring or "").partition(_ATTRIBUTES)
    return about, meanings_in(listed)


def meanings_in(section: str) -> dict[str, str]:
    """Each line of names in a docstring's section, with the indented text below it."""
    entries = re.findall(r"^(\S.*)\n((?: .*\n?)+)", section, re.MULTILINE)
    return {names: " ".join(meaning.split()) for names, meaning in entries}


def settings_of(model: type[BaseModel]) -> list[Setting]:
    """In the order of the fields. A class inherits what its bases say."""
    said = {
        name: (names.split(", "), meaning)
        for base in reversed(model.__mro__)
        for names, meaning in _MEANINGS.get(base, {}).items()
        for name in names.split(", ")
    }
    found: dict[str, Setting] = {}
    for name, field in model.model_fields.items():
        (first, *_), meaning = said.get(name, ([name], ""))
        takes = f"{_in_words(field.annotation, field.metadata)}; {_usual(_default(field))}"
        found.setdefault(first, Setting({}, meaning)).takes[name] = takes
    return [*found.values()]


def _default(field: FieldInfo) -> Any:
    if field.is_required():
        return inspect.Parameter.empty
    return field.get_default(call_default_factory=True)


def _usual(default: Any) -> str:
    if default is inspect.Parameter.empty:
        return "required"
    if default in (None, (), {}) or isinstance(default, BaseModel):
        return "optional"
    return f"by default {str(default).lower() if isinstance(default, bool) else repr(default)}"


def _in_words(kind: Any, marks: Sequence[Any] = ()) -> str:
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated:
        inner = [
            mark
            for own in parts[1:]
            for mark in (own.metadata if isinstance(own, FieldInfo) else [own])
        ]
        return _in_words(parts[0], [*marks, *inner])
    if origin in (Union, types.UnionType):
        return " or ".join(dict.fromkeys(_in_words(p, marks) for p in parts if p is not type(None)))
    if origin is Literal:
        return " or ".join(map(repr, parts))
    if origin:
        return (
            "a table of settings"
            if issubclass(origin, dict)
            else f"a list, each {_in_words(parts[0])}"
        )
    if any(
        getattr(getattr(mark, "func", None), "__name__", "") in ("_whole_minute", "_exact")
        for mark in marks
    ):
        return "a clock time"
    limits = [
        f"{words} {getattr(m, key):,.10g}"
        for m in marks
        for key, words in _LIMITS.items()
        if getattr(m, key, None) is not None
    ]
    name = getattr(kind, "__name__", "value")
    other = (
        "a random duration" if name == "Distribution" else f"a{'n' * (name[0] in 'AEIO')} {name}"
    )
    return ", ".join([_KINDS.get(kind, other), *limits])
