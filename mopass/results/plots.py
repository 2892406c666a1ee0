"""Pictures of templates and fronts. Each takes a table."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING

from cliniccore import plotting
from cliniccore.errors import InputError, unknown
from mopass.problem.clinic import Clinic

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def front(kind: str, fronts: Sequence[tuple[str, pd.DataFrame]], ax: Axes | None) -> Axes:
    """``fronts`` are methods, each with a table of its points. Boxes are drawn for the first."""
    if kind not in ("front", "boxes"):
        raise InputError(unknown("plot", kind, ("front", "boxes")))
    ax = plotting.axes(ax)
    ax.set(xlabel="Patients booked", ylabel="Mean minutes in the clinic")
    if kind == "boxes":
        points, keys = fronts[0][1], ("whislo", "q1", "med", "q3", "whishi")
        boxes = [dict(zip(keys, spread, strict=True)) for spread in points["spread"]]
        ax.bxp(boxes, points["patients"].tolist(), widths=0.6, showfliers=False, manage_ticks=False)
    else:
        for (method, points), colour in zip(fronts, cycle(plotting.PALETTE)):
            x, y, error = (points[name] for name in ("patients", "time_in_system", "half_width"))
            style = "o-" if method == "auto" else "s"
            ax.errorbar(x, y, error, fmt=style, markersize=4, color=colour, label=method)
        plotting.legend_below(ax, 5)
    ax.locator_params(axis="x", integer=True)
    return ax


def template(slots: pd.DataFrame, clinic: Clinic, ax: Axes | None) -> Axes:
    """Each slot's ``time`` is in minutes from opening."""
    ax = plotting.axes(ax, 10, 1.8 + 0.4 * clinic.physicians)
    for kind, colour in zip(clinic.types, cycle(plotting.PALETTE)):
        own, name = slots[slots["type"] == kind.name], plotting.label(kind.name)
        times = clinic.opening + own["time"]
        ax.plot(times, own["physician"], "s", markersize=9, color=colour, label=name)
    ax.set(
        yticks=range(1, clinic.physicians + 1),
        ylim=(clinic.physicians + 0.5, 0.5),
        ylabel="Physician",
    )
    plotting.clock_axis(ax, clinic.opening - 10, clinic.opening + clinic.open_minutes)
    plotting.legend_below(ax)
    return ax


def what_if(options: pd.DataFrame, ax: Axes | None) -> Axes:
    ax, options = plotting.axes(ax), options[::-1]
    ax.barh([*map(plotting.label, options["change"])], options["patients"], color=plotting.BLUE)
    ax.set_xlabel("Most patients in a day")
    return ax
