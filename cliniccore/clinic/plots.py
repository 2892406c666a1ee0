"""Pictures of how a clinic runs, and of its template. Each takes a table."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING

from cliniccore import plotting
from cliniccore.clinic.description import Description
from cliniccore.clinic.staff import PHYSICIAN

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_MOST_HOURS_NAMED = 13


def height(rows: int) -> float:
    return min(1.7 + 0.38 * rows, 14)


def _rows(ax: Axes | None, table: pd.DataFrame) -> Axes:
    """Axes with a row for each name in the table's first column."""
    ax = plotting.axes(ax, 9, height(len(table)))
    ax.set_yticks(range(len(table)), [*map(plotting.label, table.iloc[:, 0])])
    ax.set_ylim(len(table) - 0.5, -0.5)
    ax.grid(axis="x", color="#e4e4e4")
    return ax


def waits(table: pd.DataFrame, ax: Axes | None) -> Axes:
    ax, rows = _rows(ax, table), range(len(table))
    ax.barh(
        rows, table["wait"], 0.6, xerr=table["wait_half_width"], color=plotting.BLUE, label="mean"
    )
    ax.errorbar(
        table["wait_p90"],
        rows,
        xerr=table["wait_p90_half_width"],
        fmt="D",
        color=plotting.ORANGE,
        label="9 in 10 wait no longer",
    )
    ax.set_xlabel("Minutes of waiting")
    ax.set_xlim(left=0)
    plotting.legend_below(ax)
    return ax


def use(table: pd.DataFrame, ax: Axes | None) -> Axes:
    ax, percent = _rows(ax, table), 100 * table["utilisation"]
    errors = 100 * table["utilisation_half_width"]
    ax.barh(range(len(table)), percent, 0.6, xerr=errors, color=plotting.GREEN)
    ax.set(xlabel="Busy, as a percentage of time on duty", xlim=(0, max(100, 1.05 * percent.max())))
    return ax


def _by_hour(table: pd.DataFrame, ax: Axes | None, **labels: str) -> Axes:
    ax, step = plotting.axes(ax, 9, 3.6), 1 + len(table) // (_MOST_HOURS_NAMED + 1)
    ax.set_xticks(range(0, len(table), step), table["hour"][::step])
    ax.set(**labels)
    ax.grid(axis="y", color="#e4e4e4")
    return ax


def hourly_waits(table: pd.DataFrame, ax: Axes | None) -> Axes:
    ax = _by_hour(table, ax, xlabel="Arriving in the hour from", ylabel="Minutes of waiting")
    for name, label, style, colour in (
        ("wait", "mean", "o-", plotting.BLUE),
        ("wait_p90", "9 in 10 wait no longer", "D--", plotting.ORANGE),
    ):
        errors = table[f"{name}_half_width"]
        waits = table[name].where(table["arrivals"] > 0)
        ax.errorbar(range(len(table)), waits, errors, fmt=style, color=colour, label=label)
    ax.set_ylim(bottom=0)
    plotting.legend_below(ax)
    return ax


def waiting_room(table: pd.DataFrame, ax: Axes | None) -> Axes:
    ax = _by_hour(table, ax, xlabel="In the hour from", ylabel="Patients in the waiting room")
    errors = table["waiting_room_half_width"]
    ax.bar(range(len(table)), table["waiting_room"], yerr=errors, color=plotting.BLUE)
    return ax


def template(slots: pd.DataFrame, clinic: Description, ax: Axes | None) -> Axes:
    """A row for each physician's list, or else for each type. ``time`` is minutes from opening."""
    kinds = [kind.name for kind in clinic.types if kind.name in {*slots["type"]}]
    names = clinic.names_of(PHYSICIAN) if clinic.lists else kinds
    if clinic.lists:
        names += ["no physician"] * bool(slots["physician"].isna().any())
        row = slots["physician"].astype(float).fillna(len(names)) - 1
    else:
        row = slots["type"].map(kinds.index)
    ax = plotting.axes(ax, 10, height(len(names) + 1))
    # Patients booked for the same time are stacked.
    together = slots.groupby([row, slots["time"]])["time"]
    count = together.transform("size")
    level = row + (together.cumcount() - (count - 1) / 2) * (0.8 / count).clip(upper=0.3)
    for kind, colour in zip(kinds, cycle(plotting.PALETTE)):
        own, name = slots["type"] == kind, plotting.label(kind)
        ax.plot(
            clinic.opening + slots["time"][own],
            level[own],
            "s",
            markersize=6,
            color=colour,
            label=name,
        )
    for k, hours in enumerate(clinic.hours[PHYSICIAN] if clinic.lists else ()):
        duty = [(clinic.opening + begin, end - begin) for begin, end in hours.duty]
        ax.broken_barh(duty, (k - 0.42, 0.84), color="#ececec", label="on duty" * (k == 0))
    ax.set_yticks(range(len(names)), [*map(plotting.label, names)])
    ax.set_ylim(len(names) - 0.5, -0.5)
    plotting.clock_axis(ax, clinic.opening - 10, clinic.opening + clinic.open_minutes)
    plotting.legend_below(ax)
    return ax
