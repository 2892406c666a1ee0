"""How problems and results show themselves: in a notebook, and to `help`."""

from __future__ import annotations

import html
import inspect
import sys
import types
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Union, get_args, get_origin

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


def document(model: type[BaseModel]) -> None:
    """Give a class of settings a plain signature, and end its docstring with a list of them."""
    parameters, lines = [], []
    for name, field in model.model_fields.items():
        default = (
            inspect.Parameter.empty
            if field.is_required()
            else field.get_default(call_default_factory=True)
        )
        parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default))
        usual = (
            "required"
            if field.is_required()
            else "optional"
            if default in (None, (), {})
            else f"by default {default!r}"
        )
        lines.append(f"{name} : {_in_words(field.annotation, field.metadata)}; {usual}")
    model.__signature__ = inspect.Signature(parameters)
    model.__doc__ = "\n".join(
        [inspect.cleandoc(model.__doc__ or ""), "", "Settings", "--------", *lines]
    )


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
        getattr(getattr(mark, "func", None), "__name__", "") == "_whole_minute" for mark in marks
    ):
        return "a clock time"
    limits = [
        f"{words} {getattr(m, key):,.10g}"
        for m in marks
        for key, words in _LIMITS.items()
        if getattr(m, key, None) is not None
    ]
    return ", ".join([_KINDS.get(kind) or f"a {getattr(kind, '__name__', 'value')}", *limits])
