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
    elif _has_terminal():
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


def _has_terminal() -> bool:
    """Say whether standard error is a terminal. Under pythonw there is no standard error."""
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # it is None, or closed
        return False


def say_compiling(will_be_kept: bool) -> None:
    """Tell a person who is watching, once, that kernels are being compiled."""
    global _told
    if _told or sys.stderr is None or not (in_notebook() or _has_terminal()):
        return
    _told = True
    if will_be_kept:
        later = "Later runs reuse it."
    else:
        later = (
            "The result cannot be saved, so every run will do this. "
            'See "Compiled code" in the manual\'s page on architecture.'
        )
    sys.stderr.write(f"Compiling for this machine, which can take a minute or two. {later}\n")
