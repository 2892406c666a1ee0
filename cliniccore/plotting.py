"""The look that all plots share. matplotlib is imported only when one is drawn."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cliniccore.clock import format_clock

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW, GREY = PALETTE = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
    "#f0e442",
    "#8a8a8a",
)
_LEGEND_CHARACTERS, _MOST_TICKS = 105, 13  # that fit across a figure


def axes(ax: Axes | None, width: float = 9, height: float = 4.2) -> Axes:
    """Return ``ax``, or new axes of this size, in the house style."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(width, height), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_axisbelow(True)
    return ax


def label(text: object, most: int = 40) -> str:
    """Make a user's text safe as a label: no maths, no hidden legend entry, not endless."""
    plain = " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())
    plain = plain if len(plain) <= most else plain[: most - 3] + "..."
    return (" " if plain.startswith("_") else "") + plain.replace("$", r"\$")


def legend_below(ax: Axes, columns: int = 4) -> None:
    """Put the legend under the axes, where it hides no data."""
    from matplotlib.transforms import offset_copy

    longest = max(map(len, ax.get_legend_handles_labels()[1]), default=0)
    columns = max(min(columns, _LEGEND_CHARACTERS // (longest + 7)), 1)
    below = offset_copy(ax.transAxes, ax.get_figure(root=True), y=-34, units="points")
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=columns,
        frameon=False,
    )


def tick_minutes(span: float) -> int:
    """A round number of minutes between the labels of a time axis."""
    steps = (5, 10, 15, 30, 60, 120, 240, 720)
    whole_days = 1440 * int(span // (1440 * _MOST_TICKS) + 1)
    return next((step for step in steps if span / step <= _MOST_TICKS), whole_days)


def clock_axis(ax: Axes, start: float, end: float) -> None:
    """Show the x axis, in minutes after midnight, as clock times."""
    from matplotlib.ticker import FuncFormatter, MultipleLocator

    ax.set_xlim(start, end)
    ax.xaxis.set_major_locator(MultipleLocator(tick_minutes(end - start)))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda minutes, _: format_clock(minutes % 1440)))
    ax.grid(axis="x", color="#e4e4e4")


def ranked(ax: Axes, rows: Sequence[tuple[str, float, float]], measure: str) -> None:
    """A dot with its 95% interval for each (name, mean, half-width), the first on top."""
    names, means, half_widths = zip(*rows, strict=True)
    ax.errorbar(means, range(len(rows)), xerr=half_widths, fmt="o", color=BLUE, capsize=3)
    ax.set_yticks(range(len(rows)), [label(name) for name in names])
    ax.set(ylim=(len(rows) - 0.5, -0.5), xlabel=f"{measure}, with its 95% interval")
    ax.grid(color="#e4e4e4")
