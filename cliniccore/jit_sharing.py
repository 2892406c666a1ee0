"""Compiling on two cores. Numba uses one, so a second process fills the disk cache meanwhile."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from numba.core import event
from numba.core.caching import NullCache

_LONGEST_WAIT = 120  # seconds


class _Starter(event.Listener):
    """It starts the other process when a kernel turns out not to be in the cache."""

    def __init__(self, program: str) -> None:
        self._program = program
        self.process: subprocess.Popen[bytes] | None = None

    def on_start(self, happening: Any) -> None:
        if self.process or isinstance(happening.data["dispatcher"]._cache, NullCache):
            return
        with suppress(OSError):
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", self._program],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )

    def on_end(self, happening: Any) -> None:
        pass


@contextmanager
def compiling_meanwhile(warm_up: Callable[..., None], *literals: Any) -> Iterator[None]:
    """Call ``warm_up`` after the block. If the block has to compile, start on that beside it.

    Should the other process fail, the call compiles its own kernels.
    """
    name = warm_up.__name__
    starter = _Starter(f"from {warm_up.__module__} import {name}; {name}(*{literals!r})")
    if (os.cpu_count() or 1) < 2 or not sys.executable or getattr(sys, "frozen", False):
        yield
    else:
        try:
            with event.install_listener("numba:compile", starter):
                yield
            if starter.process:
                with suppress(subprocess.TimeoutExpired):
                    starter.process.wait(_LONGEST_WAIT)
        finally:
            if starter.process:
                starter.process.kill()
                starter.process.wait()
    warm_up(*literals)
