"""Where runs are done: local processes, or a Dask cluster."""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from typing import Any, Protocol

from cliniccore.errors import InputError
from cliniccore.streams import standard_streams

_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
_CONNECT_SECONDS = 10


class Workers(Protocol):
    @property
    def room(self) -> int:
        """How many runs to hand over at once."""

    def submit(self, work: Callable[..., Any], /, *arguments: Any) -> Future[Any]: ...

    def lost(self, error: BaseException) -> bool:
        """Whether an error is the fault of the workers as a whole, and not of one run."""


def _prepare(lifeline: Connection) -> None:
    """Ctrl-C must not cut a run short and pass it off as whole; nor may a worker be orphaned."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, args=(lifeline,), daemon=True).start()


def _end_with_parent(lifeline: Connection) -> None:
    """Wait on a pipe whose other end only the parent holds, and on which it sends nothing.

    Every system closes that end when the parent ends, however it ends. Watching the parent's
    process number would not do, because Windows goes on reporting that of a dead parent.
    """
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)


def _environment() -> dict[str, str]:
    """Return the variables to add to a local worker's environment."""
    if sys.__stderr__ is None:  # loky would turn on a fault handler, which needs that stream
        return _ONE_THREAD | {"PYTHONFAULTHANDLER": ""}
    return _ONE_THREAD


class _Local:
    """Each process is a pool of its own, so that one which dies takes only its own run with it.

    loky's processes, unlike the standard library's, take functions from a script or a notebook.
    """

    def __init__(self, count: int) -> None:
        # loky renews a process whose memory has grown, as any solve's does, and no run is lost.
        warnings.filterwarnings("ignore", "A worker (was restarted|stopped)", module="loky")
        self.room = count
        self._last: dict[Any, Future[Any]] = {}
        self._lifeline, self._parents_end = Pipe(duplex=False)

    def submit(self, work: Callable[..., Any], /, *arguments: Any) -> Future[Any]:
        import loky

        for pool, last in list(self._last.items()):
            if last.done():
                try:
                    future = self._last[pool] = pool.submit(work, *arguments)
                    return future
                except loky.BrokenProcessPool:
                    del self._last[pool]
        pool = loky.ProcessPoolExecutor(
            1, initializer=_prepare, initargs=(self._lifeline,), env=_environment()
        )
        future = self._last[pool] = pool.submit(work, *arguments)
        return future

    def lost(self, error: BaseException) -> bool:
        return False

    def close(self) -> None:
        for pool, last in self._last.items():
            pool.shutdown(kill_workers=not last.done())
        self._lifeline.close()
        self._parents_end.close()


class _Cluster:
    """Dask hands a dead worker's runs to another."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("a scheduler needs Dask. Install clinicopt[cluster].") from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address} ({error}). Check it."
            ) from None
        self._executor = self._client.get_executor(pure=False)
        self.room = 10_000

    def submit(self, work: Callable[..., Any], /, *arguments: Any) -> Future[Any]:
        return self._executor.submit(_called, _Call(work, arguments))

    def lost(self, error: BaseException) -> bool:
        from distributed import KilledWorker

        return not isinstance(error, KilledWorker)

    def close(self) -> None:
        self._client.close()


class _Call:
    """Hides the arguments from Dask, which would take a tuple or a dict for a graph of tasks."""

    def __init__(self, work: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.work, self.arguments = work, arguments


def _called(call: _Call) -> Any:
    return call.work(*call.arguments)


@contextmanager
def started(count: int, scheduler: str | None) -> Iterator[Workers]:
    with standard_streams():  # loky flushes both whenever it starts a process
        workers = _Cluster(scheduler) if scheduler else _Local(count)
        try:
            yield workers
        finally:
            workers.close()
