"""Calling a student's function, and reading the numbers that an answer holds."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cliniccore.errors import shown
from clinicopt.course.verdicts import NotYet, function, require

Floats = NDArray[np.float64]


def called(answer: Callable[..., Any], **arguments: Any) -> Any:
    """The arguments go by position, and arrays as copies. Their names are for the hint."""
    try:
        inspect.signature(function(answer)).bind(*arguments.values())
    except (TypeError, ValueError):
        raise NotYet(f"It should be a function of ({', '.join(arguments)}).") from None
    given = (one.copy() if isinstance(one, np.ndarray) else one for one in arguments.values())
    result = answer(*given)
    require(result is not None, "Your function returns nothing. End it with a return statement.")
    return result


def numbers(value: Any, what: str, count: int | None = None) -> Floats:
    """A list, tuple, array or Series of finite numbers. ``what`` describes it, for the hint."""
    hint = f"Give {what}, and not {shown(value)}."
    try:
        found = np.asarray(value)
    except (TypeError, ValueError):
        raise NotYet(hint) from None
    require(found.ndim == 1 and found.dtype.kind in "iuf", hint)
    require(count in (None, len(found)), f"Give {what}: that is {count}, and not {len(found)}.")
    require(np.isfinite(found).all(), f"Give {what}, with none missing or infinite.")
    return found.astype(float)


def same(found: Any, right: Any) -> bool:
    """Whether two results of exact arithmetic agree, allowing for rounding to two decimals."""
    return np.shape(found) == np.shape(right) and bool(np.allclose(found, right, 0, 0.00501))
