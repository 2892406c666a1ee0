"""Pictures of templates and fronts."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING

from cliniccore import plotting
from cliniccore.errors import InputError, unknown

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from mopass.results.evaluation import Evaluation
    from mopass.results.front import Front


def front(kind: str, fronts: Sequence[Front], ax: Axes | None) -> Axes:
    if kind not in ("front", "boxes"):
        raise InputError(unknown("plot", kind, ("front", "boxes")))
    ax = plotting.axes(ax)
    ax.set(xlabel="Patients booked", ylabel="Mean minutes in the clinic")
    if kind == "boxes":
        points, keys = fronts[0].front, ("whislo", "q1", "med", "q3", "whishi")
        boxes = [dict(zip(keys, point.spread, strict=True)) for point in points]
        ax.bxp(
            boxes, [p.patients for p in points], widths=0.6, showfliers=False, manage_ticks=False
        )
    else:
        for one, colour in zip(fronts, cycle(plotting.PALETTE)):
            rows = [(p.patients, p.time_in_system, p.half_width) for p in one.front]
            x, y, error = zip(*rows, strict=True)
            style = "o-" if one.method == "auto" else "s"
            ax.errorbar(x, y, error, fmt=style, markersize=4, color=colour, label=one.method)
        plotting.legend_below(ax, 5)
    ax.locator_params(axis="x", integer=True)
    return ax


def template(result: Evaluation, ax: Axes | None) -> Axes:
    clinic = result.clinic
    ax = plotting.axes(ax, 10, 1.8 + 0.4 * clinic.physicians)
    for kind, colour in zip(clinic.types, cycle(plotting.PALETTE)):
        slots = [slot for slot in result.template if slot.type == kind.name]
        times, rows = [clinic.opening + s.time for s in slots], [s.physician for s in slots]
        ax.plot(times, rows, "s", markersize=9, color=colour, label=plotting.label(kind.name))
    ax.set(
        yticks=range(1, clinic.physicians + 1),
        ylim=(clinic.physicians + 0.5, 0.5),
        ylabel="Physician",
    )
    plotting.clock_axis(ax, clinic.opening - 10, clinic.opening + clinic.open_minutes)
    plotting.legend_below(ax)
    return ax
