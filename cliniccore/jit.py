"""The one way kernels are compiled."""

import gc
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn, TypeVar, cast
from weakref import WeakSet

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.registry import CPUDispatcher
from numpy.typing import NDArray

from cliniccore.jit_linking import helper_options
from cliniccore.progress import say_compiling
from cliniccore.sources import fingerprint

F = TypeVar("F", bound=Callable[..., Any])
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

# Pass these between kernels: Numba compiles a callee afresh for each literal argument.
ZERO: Any = np.int64(0)
ONE: Any = np.int64(1)
NO: Any = np.bool_(False)
YES: Any = np.bool_(True)


class _OnlyForKernels(CPUDispatcher):
    """It is compiled without a door for Python, so a call from Python would crash."""

    def __call__(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError(
            f"{self.py_func.__name__} can be called only from compiled code. From Python, use "
            "its py_func, or mark it lean or shared."
        )


class _Announcer(event.Listener):
    """Numba tells it of each function that it compiles, and of none that it finds in the cache."""

    def __init__(self) -> None:
        self._paused_for: Any = None

    def on_start(self, happening: Any) -> None:
        if happening.data["dispatcher"] in _OURS:
            say_compiling()
            if gc.isenabled():  # collecting garbage would take a tenth of the time
                self._paused_for = happening.data["dispatcher"]
                gc.disable()

    def on_end(self, happening: Any) -> None:
        if happening.data["dispatcher"] is self._paused_for:
            self._paused_for = None
            gc.enable()


_OURS: WeakSet[Any] = WeakSet()
event.register("numba:compile", _Announcer())


def _compile(function: F, **options: Any) -> F:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    options.setdefault("forceinline", False)  # or Numba copies it from whoever calls first
    is_helper = options.get("no_cpython_wrapper")
    kernel = numba.njit(**options, **helper_options() if is_helper else {})(function)
    if not isinstance(kernel, CPUDispatcher):  # NUMBA_DISABLE_JIT is set
        return function
    if is_helper:  # it is cached as part of each kernel that calls it
        kernel.__class__ = _OnlyForKernels
    else:
        _cache_on_disk(kernel, function)
        _OURS.add(kernel)
    return cast(F, kernel)


def _cache_on_disk(kernel: Any, function: Callable[..., Any]) -> None:
    """Numba stamps its cache with one file's time, and so misses an edit to a callee elsewhere.

    It offers no way to give another stamp, so its own is replaced. If that cannot be done, or no
    folder is writable, the kernel is compiled afresh in each process, and is never stale.
    """
    with suppress(RuntimeError, OSError, AttributeError, IndexError):
        cache = FunctionCache(function)
        if cache._cache_file._source_stamp is not None:
            stamp = fingerprint(function.__module__, function.__code__.co_filename)
            cache._cache_file._source_stamp, kernel._cache = stamp, cache


def compiled(function: F) -> F:
    """Compile on first use, release the GIL, and cache on disk where possible."""
    return _compile(function)


def lean(function: F) -> F:
    """Like `compiled`, for code that makes no arrays.

    Reference counting is off, which otherwise dominates calls that pass many arrays.
    """
    return _compile(function, _nrt=False)


def inner(function: F) -> F:
    """Like `lean`, for code that only kernels call. From Python it raises `TypeError`.

    Leaving out the door for Python saves much of the time to compile.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: F) -> F:
    """Like `inner`, for small helpers whose call would cost more than their body."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def shared(function: F) -> F:
    """Like `inlined`, for a helper that Python calls too."""
    return _compile(function, _nrt=False, forceinline=True)
