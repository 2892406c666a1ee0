"""Every use of an interface that Numba does not document. Each has a fallback.

| Interface | Why it is used | Without it |
|---|---|---|
| Three options of `njit` | Faster kernels, and less to compile | They are left out |
| A dispatcher's `_cache`, and saving what it compiled | Numba's own cache can be wrong | No cache |
| The counter that numbers compiled functions | Names must differ between processes | No cache |

Numba's own cache misses an edit to a callee in another file. Its index can also point to the wrong
code, after a failed write or when two processes write at once.
"""

import inspect
import itertools
import os
import pickle
import pkgutil
import secrets
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from cliniccore.jit_fingerprint import describe_compiler, describe_type, digest, fingerprint
from cliniccore.jit_helper import Dispatcher
from cliniccore.jit_store import Key, Store

# An object of one of Numba's private classes, whose attributes no type checker can vouch for.
Private = Any

# A process numbers its functions from a random start between this and twice this.
_LOWEST_FUNCTION_NUMBER = 2**61

_FUNCTION_COUNTER = "numba.core.bytecode:FunctionIdentity._unique_ids"
_NEEDED_FOR_CACHING = (
    _FUNCTION_COUNTER,
    "numba.core.codegen:JITCPUCodegen.magic_tuple",
    "numba.core.compiler:CompileResult._rebuild",
    "numba.core.compiler:CompileResult._reduce",
    "numba.core.config:reload_config",
    "numba.core.serialize:dumps",
)


def _find(name: str) -> Private:
    """Return the object with this name, or None if this version of Numba does not have it."""
    try:
        return pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        return None


def speed_options(*, makes_arrays: bool, called_from_python: bool) -> dict[str, bool]:
    """Return the options for `numba.njit` that leave out what a function does not need."""
    options = {"no_cfunc_wrapper": True}
    if not makes_arrays:
        options["_nrt"] = False  # turns off reference counting
    if not called_from_python:
        options["no_cpython_wrapper"] = True
    known = _find("numba.core.cpu:CPUTargetOptions")
    return {name: value for name, value in options.items() if hasattr(known, name)}


def _number_functions_at_random() -> None:
    """Keep the names in this process's machine code apart from those of any other process.

    Numba tells two closures of one function apart only by a counter, which starts at 1 in every
    process. If cached code from two processes uses one name, a call can reach the wrong function.
    """
    if isinstance(_find(_FUNCTION_COUNTER), itertools.count):
        start = _LOWEST_FUNCTION_NUMBER + secrets.randbelow(_LOWEST_FUNCTION_NUMBER)
        _find("numba.core.bytecode:FunctionIdentity")._unique_ids = itertools.count(start)


_number_functions_at_random()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_number_functions_at_random)


class _KernelCache:
    """Takes the place of a dispatcher's cache. Numba chooses the names of the public methods.

    Whatever goes wrong in here, the kernel is compiled as if there were no cache.
    """

    def __init__(self, kernel: Dispatcher) -> None:
        self._kernel = kernel
        self._store = Store(Path(kernel.py_func.__code__.co_filename))

    @property
    def cache_path(self) -> str | None:
        folder = self._store.writable_folder()
        return str(folder) if folder else None

    def load_overload(self, sig: object, target_context: Private) -> Private:
        """Return the compiled code for these argument types, or None if it must be compiled."""
        with suppress(Exception):
            contents = self._store.read(self._key(sig, target_context))
            if contents is not None:
                target_context.refresh()
                rebuild = _find("numba.core.compiler:CompileResult._rebuild")
                return rebuild(target_context, *pickle.loads(contents))
        return None

    def save_overload(self, sig: object, cres: Private) -> None:
        """Save the result of compiling, if it would be valid in another process."""
        with suppress(Exception):
            holds_addresses = cres.library.has_dynamic_globals or cres.lifted
            has_unique_names = cres.fndesc.uid >= _LOWEST_FUNCTION_NUMBER
            if has_unique_names and not holds_addresses:
                contents = _find("numba.core.serialize:dumps")(cres._reduce())
                self._store.write(self._key(sig, cres.target_context), contents)

    def flush(self) -> None:
        """Do nothing. Numba calls this before it recompiles, but changed code has a new key."""

    def _key(self, argument_types: object, target_context: Private) -> Key:
        _find("numba.core.config:reload_config")()  # as Numba does before it compiles
        processor = target_context.codegen().magic_tuple()
        variant = repr((describe_type(argument_types), describe_compiler(), processor))
        function = self._kernel.py_func
        name = f"{function.__module__}.{function.__qualname__}"
        return Key(name, digest(variant), fingerprint(self._kernel))


def attach_cache(kernel: Private) -> None:
    """Have a kernel keep its machine code on disk, if Numba's cache has the shape we know."""
    numbas_own: type = type(getattr(kernel, "_cache", None))
    if _is_known_cache(numbas_own):
        kernel._cache = _KernelCache(kernel)


def has_cache(kernel: Private) -> bool:
    """Say whether a kernel has our cache, and a folder to write to."""
    own = getattr(kernel, "_cache", None)
    return isinstance(own, _KernelCache) and own.cache_path is not None


@cache
def _is_known_cache(kind: type) -> bool:
    """Say whether Numba has all that `_KernelCache` needs, and will call it as it expects."""
    if any(_find(name) is None for name in _NEEDED_FOR_CACHING):
        return False
    never_called = {"enable", "disable"}
    return _public_members(kind, never_called) == _public_members(_KernelCache, never_called)


def _public_members(kind: type, ignored: set[str]) -> dict[str, list[str]]:
    """Return the names of a class's public members, with the parameters of each method."""
    return {
        name: list(inspect.signature(member).parameters) if inspect.isfunction(member) else []
        for name, member in inspect.getmembers(kind)
        if not name.startswith("_") and name not in ignored
    }
