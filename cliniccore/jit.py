"""The decorators through which every kernel is compiled."""

import gc
from collections.abc import Callable
from typing import Any, TypeVar, cast
from weakref import WeakSet

import numba
import numpy as np
from numba.core import event
from numba.extending import is_jitted
from numpy.typing import NDArray

from cliniccore.jit_helper import Dispatcher, Helper
from cliniccore.jit_private import attach_cache, has_cache, speed_options
from cliniccore.progress import say_compiling

F = TypeVar("F", bound=Callable[..., Any])
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

# Pass these between kernels: Numba compiles a callee afresh for each literal argument.
ZERO: Any = np.int64(0)
ONE: Any = np.int64(1)
NO: Any = np.bool_(False)
YES: Any = np.bool_(True)


def record_type(fields: list[tuple[str, str]]) -> np.dtype[np.void]:
    """Return a structured type whose fields are attributes, in Python as in compiled code."""
    for name, _ in fields:
        if hasattr(np.record, name):
            raise ValueError(f"A field cannot be called {name}: NumPy's own {name} would hide it.")
    return np.dtype((np.record, np.dtype(fields, align=True)))


_KERNELS: WeakSet[Dispatcher] = WeakSet()


class _CompileListener(event.Listener):
    """Announces that one of our kernels is being compiled, and pauses garbage collection for it.

    Numba tells it of each function that it compiles, and of none that it finds in the cache.
    """

    def __init__(self) -> None:
        self._paused_for: Dispatcher | None = None

    def on_start(self, happening: event.Event) -> None:
        kernel = happening.data["dispatcher"]
        if kernel in _KERNELS:
            say_compiling(will_be_kept=has_cache(kernel))
            if gc.isenabled():  # collecting garbage would take a tenth of the time
                self._paused_for = kernel
                gc.disable()

    def on_end(self, happening: event.Event) -> None:
        if happening.data["dispatcher"] is self._paused_for:
            self._paused_for = None
            gc.enable()


event.register("numba:compile", _CompileListener())


def _compile(
    function: F, *, makes_arrays: bool = False, called_from_python: bool, inline: bool = False
) -> F:
    # Unless forceinline is given, Numba copies it from whichever function calls this one first.
    options = {"nogil": True, "error_model": "numpy", "forceinline": inline}
    options |= speed_options(makes_arrays=makes_arrays, called_from_python=called_from_python)
    kernel = numba.njit(**options)(function)  # type: ignore[call-overload]
    if not is_jitted(kernel):  # NUMBA_DISABLE_JIT is set
        # Compiled arithmetic gives infinity or NaN, or wraps round, without a warning.
        return np.errstate(all="ignore")(function) if called_from_python else function
    if not called_from_python:  # it is cached as part of each kernel that calls it
        return cast(F, Helper(cast(Dispatcher, kernel)))
    attach_cache(kernel)
    _KERNELS.add(cast(Dispatcher, kernel))
    return cast(F, kernel)


def compiled(function: F) -> F:
    """Compile on first use, release the GIL, and cache on disk where possible."""
    return _compile(function, makes_arrays=True, called_from_python=True)


def lean(function: F) -> F:
    """Like `compiled`, for code that makes no arrays.

    Reference counting is off, which otherwise dominates calls that pass many arrays.
    """
    return _compile(function, called_from_python=True)


def inner(function: F) -> F:
    """Like `lean`, for code that only kernels call. From Python it raises `TypeError`.

    Leaving out the wrapper through which Python would call it saves much of the time to compile.
    """
    return _compile(function, called_from_python=False)


def inlined(function: F) -> F:
    """Like `inner`, for small helpers whose call would cost more than their body."""
    return _compile(function, called_from_python=False, inline=True)


def shared(function: F) -> F:
    """Like `inlined`, for a helper that Python calls too."""
    return _compile(function, called_from_python=True, inline=True)
