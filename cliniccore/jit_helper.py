"""A compiled function that only other compiled functions may call."""

from collections.abc import Mapping
from functools import update_wrapper
from types import FunctionType
from typing import NoReturn, Protocol

import numba
from numba.extending import typeof_impl


class Dispatcher(Protocol):
    """What `numba.njit` returns: a function that is compiled for each signature that it meets."""

    py_func: FunctionType
    targetoptions: Mapping[str, object]
    locals: Mapping[str, object]


class Helper:
    """Stands in for a compiled function with no Python wrapper, which would crash if called.

    Compiled code sees the function itself. A call from Python raises `TypeError`.
    """

    def __init__(self, dispatcher: Dispatcher) -> None:
        self.dispatcher = dispatcher
        self.py_func = dispatcher.py_func
        update_wrapper(self, self.py_func)

    def __call__(self, *arguments: object, **keywords: object) -> NoReturn:
        raise TypeError(
            f"{self.py_func.__name__} can be called only from compiled code. From Python, use "
            "its py_func, or mark it lean or shared."
        )


@typeof_impl.register(Helper)
def _type_of_helper(helper: Helper, context: object) -> object:
    return numba.typeof(helper.dispatcher)
