"""What every question allows: a path in place of a problem, and ``progress=True``."""

import functools
import inspect
from collections.abc import Callable
from contextlib import nullcontext
from os import PathLike
from typing import Any, TypeVar, cast

from cliniccore.progress import progress_bar

F = TypeVar("F", bound=Callable[..., Any])


def question(**readers: Callable[[Any], Any]) -> Callable[[F], F]:
    """``readers`` say, by parameter, how to read a path that is given, alone or in a list."""

    def decorate(function: F) -> F:
        signature = inspect.signature(function)
        positions = {name: k for k, name in enumerate(signature.parameters) if name in readers}

        @functools.wraps(function)
        def ask(*arguments: Any, **options: Any) -> Any:
            given = list(arguments)
            for name, k in positions.items():
                if k < len(given):
                    given[k] = _read(given[k], readers[name])
                elif name in options:
                    options[name] = _read(options[name], readers[name])
            wanted = options.pop("progress", None)
            with progress_bar() if wanted is True else nullcontext(wanted or None) as progress:
                if "progress" in signature.parameters:
                    options["progress"] = progress
                elif progress:  # it cannot tell how far it has got
                    progress(0, "working")
                return function(*given, **options)

        return cast(F, ask)

    return decorate


def _read(given: Any, read: Callable[[Any], Any]) -> Any:
    if isinstance(given, list | tuple) and any(isinstance(one, str | PathLike) for one in given):
        return [_read(one, read) for one in given]
    return read(given) if isinstance(given, str | PathLike) else given
