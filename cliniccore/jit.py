"""The one way kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

# Pass these between kernels: Numba compiles a callee afresh for each literal argument.
ZERO: Any = np.int64(0)
ONE: Any = np.int64(1)
NO: Any = np.bool_(False)
YES: Any = np.bool_(True)


def _compile(function: F, **options: Any) -> F:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no cache folder is writable
        return numba.njit(**options)(function)


def compiled(function: F) -> F:
    """Compile on first use, release the GIL, and cache on disk where possible.

    Numba's cache misses edits to a callee in another file, so touch the caller after one.
    """
    return _compile(function)


def lean(function: F) -> F:
    """Like `compiled`, for code that makes no arrays.

    Reference counting is off, which otherwise dominates calls that pass many arrays.
    """
    return _compile(function, _nrt=False)


def inner(function: F) -> F:
    """Like `lean`, for code that only kernels call. Python must not: it would crash.

    Leaving out the door for Python saves much of the time to compile.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: F) -> F:
    """Like `inner`, for small helpers whose call would cost more than their body."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def shared(function: F) -> F:
    """Like `inlined`, for a helper that Python calls too."""
    return _compile(function, _nrt=False, forceinline=True)
