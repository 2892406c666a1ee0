"""What every question allows: a path in place of a problem, and ``progress=True``."""

import functools
import inspect
from collections.abc import Callable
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
            if options.get("progress") is not True:
                return function(*given, **options)
            with progress_bar() as bar:
                return function(*given, **options | {"progress": bar})

        return cast(F, ask)

    return decorate


def _read(given: Any, read: Callable[[Any], Any]) -> Any:
    if isinstance(given, list | tuple) and any(isinstance(one, str | PathLike) for one in given):
        return [_read(one, read) for one in given]
    return read(given) if isinstance(given, str | PathLike) else given
