"""Showing that work is under way: a bar, and word that the kernels are being compiled."""

import html
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from cliniccore.showing import in_notebook
from cliniccore.stopping import Progress

_SECONDS_BETWEEN_UPDATES = 0.2
_told = False


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """A bar in a notebook, or on standard error if that is a terminal. It is gone at the end."""
    if in_notebook():
        yield from _in_a_cell()
    elif sys.stderr.isatty():
        yield from _in_a_terminal()
    else:
        yield None


def _in_a_terminal() -> Iterator[Progress]:
    from rich import console, progress

    columns = (
        progress.SpinnerColumn(),
        progress.BarColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("starting", total=1)
        yield lambda done, state: bar.update(task, completed=min(done, 0.999), description=state)


def _in_a_cell() -> Iterator[Progress]:
    """Plain HTML, which needs no widgets."""
    from IPython.display import HTML, display

    handle, shown = display(HTML("<progress></progress> starting"), display_id=True), 0.0

    def update(done: float, state: str) -> None:
        nonlocal shown
        if time.perf_counter() - shown >= _SECONDS_BETWEEN_UPDATES:
            handle.update(HTML(f'<progress value="{done:.3f}"></progress> {html.escape(state)}'))
            shown = time.perf_counter()

    try:
        yield update
    finally:
        handle.update(HTML(""))


def say_compiling() -> None:
    """Once, and only where a person is watching."""
    global _told
    if not _told and (in_notebook() or sys.stderr.isatty()):
        _told = True
        sys.stderr.write(
            "Compiling for this machine, which takes about 20 seconds. Later runs reuse it.\n"
        )
