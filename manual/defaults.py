"""Showing a default in the reference by its value, and not by the name of its constant."""

from importlib import import_module
from typing import Any

import griffe


class DefaultsByValue(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **others: Any) -> None:
        for parameter in func.parameters:
            name = str(parameter.default)
            if name.isidentifier() and name.isupper():
                parameter.default = repr(getattr(import_module(func.module.path), name))
