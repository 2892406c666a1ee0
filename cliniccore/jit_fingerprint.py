"""A fingerprint of everything that decides a kernel's machine code.

Numba compiles a function's bytecode together with the functions that it calls, and freezes the
values of the global names that they read. The fingerprint is taken from those same objects. Source
files would be a poor guide, because they can change after they have been imported.

Anything that cannot be described in full raises `NotCacheableError`.
"""

import dis
import hashlib
import sys
from collections.abc import Iterable
from enum import Enum
from functools import cache
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import cast

import llvmlite
import numba
import numpy as np
from numba import types
from numba.extending import is_jitted

from cliniccore.jit_helper import Dispatcher, Helper

# The contents of these libraries are fixed by the versions in `describe_compiler`.
_LIBRARIES = {"builtins", "math", "_operator", "operator", "numpy", "numba"}

# Numba's settings with these words in their names leave our machine code alone. All others count,
# so that a setting which a later Numba adds is covered.
_IRRELEVANT_SETTINGS = ("CACHE", "THREAD", "CUDA", "COLOR")

# The name of each of these types tells it from every other type.
_TYPES_KNOWN_BY_NAME = (
    types.Array,
    types.Boolean,
    types.NoneType,
    types.Number,
    types.NumPyRandomGeneratorType,
    types.Record,
    types.StringLiteral,
    types.UnicodeType,
)

_first_descriptions: dict[str, str] = {}


class NotCacheableError(Exception):
    """A kernel depends on something that a fingerprint cannot vouch for."""


def digest(text: str) -> str:
    """Return the SHA-256 of a text, in hexadecimal."""
    return hashlib.sha256(text.encode()).hexdigest()


def fingerprint(kernel: object) -> str:
    """Return a digest of a kernel's code and options, and of all that it calls or reads."""
    walk = _Walk()
    return digest(repr((walk.describe(kernel), sorted(walk.read_globals().items()))))


def describe_compiler() -> str:
    """Describe the versions and the settings that code is compiled with."""
    settings = [
        (name, value)
        for name, value in sorted(vars(numba.config).items())
        if name.isupper()
        and not any(word in name for word in _IRRELEVANT_SETTINGS)
        and isinstance(value, int | float | str | tuple | None)
    ]
    versions = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
    return _require_unchanged("Numba's configuration", repr((versions, settings)))


def describe_type(numba_type: object) -> str:
    """Describe an argument's type, or a tuple of such types."""
    if isinstance(numba_type, tuple):
        return repr([describe_type(member) for member in numba_type])
    if isinstance(numba_type, types.BaseTuple):
        # Numba's name for a named tuple leaves out the names of its fields.
        kind = getattr(numba_type, "instance_class", tuple)
        return _Walk().describe(kind) + describe_type(tuple(cast(Iterable[object], numba_type)))
    if isinstance(numba_type, types.Omitted):
        return f"omitted {_Walk().describe(numba_type.value)}"
    if isinstance(numba_type, _TYPES_KNOWN_BY_NAME):
        return str(numba_type)
    raise NotCacheableError(f"An argument of type {numba_type} cannot be described.")


def _require_unchanged(name: str, description: str) -> str:
    """Return the description, unless this process has seen another for the same name.

    After such a change, functions that were compiled before it still hold the old value.
    """
    if _first_descriptions.setdefault(name, description) != description:
        raise NotCacheableError(f"{name} has changed since this process first read it.")
    return description


class _Walk:
    """Describes values, and follows the global names that the functions among them read."""

    def __init__(self) -> None:
        self._functions: list[FunctionType] = []

    def read_globals(self) -> dict[str, str]:
        """Describe each global name that the functions met so far read, directly or not."""
        found = {}
        for function in self._functions:  # the list grows as callees are met
            for path in _global_paths(function.__code__):
                name = f"{function.__globals__.get('__name__')}:{'.'.join(path)}"
                found[name] = _require_unchanged(name, self._describe_global(function, path))
        return found

    def describe(self, value: object) -> str:
        """Return a text that differs for any two values that would be compiled differently."""
        if isinstance(value, type):
            return self._describe_class(value)
        if isinstance(value, Enum):
            return f"{self._describe_class(type(value))}.{value.name}"
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            contents = hashlib.sha256(value.tobytes()).hexdigest()
            return repr((value.dtype, value.shape, value.strides, contents))
        if isinstance(value, int | float | complex | str | bytes | np.dtype | None) or value is ...:
            return repr(value)
        if isinstance(value, tuple):
            return self._describe_class(type(value)) + repr([self.describe(v) for v in value])
        if isinstance(value, frozenset):
            return repr(sorted(self.describe(member) for member in value))
        if isinstance(value, CodeType):
            return self._describe_code(value)
        if isinstance(value, Helper):
            return self._describe_kernel(value.dispatcher)
        if callable(value) and is_jitted(value):
            return self._describe_kernel(cast(Dispatcher, value))
        if isinstance(value, types.Type):
            return describe_type(value)
        if isinstance(value, BuiltinFunctionType) and _is_library(value.__module__):
            return f"{value.__module__}.{value.__name__}"
        raise NotCacheableError(f"{value!r} cannot be described.")

    def _describe_global(self, function: FunctionType, path: tuple[str, ...]) -> str:
        name, *attributes = path
        if name not in function.__globals__:
            return f"builtins.{name}"
        value = function.__globals__[name]
        while isinstance(value, ModuleType) and attributes:
            if _is_library(value.__name__):
                return ".".join([value.__name__, *attributes])
            value = getattr(value, attributes.pop(0))
        return self.describe(value)

    def _describe_kernel(self, kernel: Dispatcher) -> str:
        function = kernel.py_func
        if function not in self._functions:
            self._functions.append(function)
        closure = tuple(cell.cell_contents for cell in function.__closure__ or ())
        defaults = (function.__defaults__, tuple((function.__kwdefaults__ or {}).items()))
        names = (function.__module__, function.__qualname__)
        options = repr((sorted(kernel.targetoptions.items()), kernel.locals))
        return digest(self.describe((names, function.__code__, defaults, closure, options)))

    def _describe_code(self, code: CodeType) -> str:
        """Leave out the file and the line numbers, so that code can move and stay compiled."""
        names = (code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars)
        arguments = (code.co_argcount, code.co_kwonlyargcount, code.co_flags)
        constants = self.describe(code.co_consts)
        return digest(repr((code.co_code, code.co_exceptiontable, names, arguments, constants)))

    def _describe_class(self, kind: type) -> str:
        name = f"{kind.__module__}.{kind.__qualname__}"
        if issubclass(kind, tuple) and hasattr(kind, "_fields"):
            defaults = tuple(getattr(kind, "_field_defaults", {}).items())
            return name + self.describe((kind._fields, defaults))
        if issubclass(kind, Enum):
            members = tuple((key, member.value) for key, member in kind.__members__.items())
            return name + self.describe(members)
        if issubclass(kind, BaseException) or _is_library(kind.__module__):
            return name
        raise NotCacheableError(f"The class {name} cannot be described.")


def _is_library(module: str | None) -> bool:
    return module is not None and module.partition(".")[0] in _LIBRARIES


@cache
def _global_paths(code: CodeType) -> frozenset[tuple[str, ...]]:
    """Return the global names that code reads, each with its attributes: ``("np", "inf")``."""
    paths: list[list[str]] = []
    follows_global = False
    for instruction in dis.get_instructions(code):
        if instruction.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            if follows_global:
                paths[-1].append(instruction.argval)
        elif instruction.opname != "EXTENDED_ARG":
            follows_global = "LOAD_GLOBAL" in instruction.opname
            if follows_global:
                paths.append([instruction.argval])
    nested = [_global_paths(inner) for inner in code.co_consts if isinstance(inner, CodeType)]
    return frozenset(map(tuple, paths)).union(*nested)
