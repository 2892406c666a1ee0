"""How docstrings and signatures read in the reference."""

import re
from importlib import import_module
from typing import Any

import griffe

from cliniccore.showing import meanings_in

_SECTION = re.compile(r"^(?:Parameters|Attributes)\n-+\n(.*)", re.MULTILINE | re.DOTALL)


class ForReaders(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **others: Any) -> None:
        """A default is shown by its value, and not by the name of its constant."""
        for parameter in func.parameters:
            name = str(parameter.default)
            if name.isidentifier() and name.isupper():
                parameter.default = repr(getattr(import_module(func.module.path), name))

    def on_instance(self, *, obj: griffe.Object, **others: Any) -> None:
        """Names that are explained together stay together, in one item of a list."""
        if obj.docstring:
            obj.docstring.value = _SECTION.sub(_as_a_list, obj.docstring.value)


def _as_a_list(section: re.Match[str]) -> str:
    return "\n".join(
        f"- **`{names.replace(', ', '`, `')}`**: {meaning}"
        for names, meaning in meanings_in(section[1]).items()
    )
