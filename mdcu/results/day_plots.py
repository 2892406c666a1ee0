"""Pictures of one day of a plan.

Each takes a table of visits, whose `EDGES` are in minutes after midnight.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from cliniccore import plotting
from cliniccore.errors import InputError, unknown, whole_number
from mdcu.problem.unit import Unit
from mdcu.results.wording import day_name

if TYPE_CHECKING:
    import pandas as pd


# Infusions come first, so that they lie underneath.
PHASES = {
    "infusion": "#bcdcf0",
    "set-up": plotting.ORANGE,
    "check": "#9fb4d9",
    "finishing": plotting.GREEN,
}
EDGES = ["start", "infuses", "finishes", "end"]  # of the three phases


def draw(kind: str, visits: pd.DataFrame, unit: Unit, day: int, ax: Axes | None) -> Axes:
    kinds = {"beds": _by_bed, "nurses": _by_nurse, "occupancy": _occupancy}
    if kind not in kinds:
        raise InputError(unknown("plot", kind, [*kinds, "denials"]))
    ax = kinds[kind](visits, unit, whole_number("day", day, 1, unit.days), ax)
    ax.set_title(f"Day {day}" + f", {day_name(unit, day)}" * bool(unit.start_date), loc="left")
    plotting.clock_axis(ax, *_hours(unit, day))
    plotting.legend_below(ax)
    return ax


def _hours(unit: Unit, day: int) -> tuple[int, int]:
    opens = unit.opening_on(day)
    return opens, opens + (unit.open_minutes_on(day) or unit.open_minutes)


def _gantt(ax: Axes, visits: pd.DataFrame, by_bed: bool, heights: tuple[float, float]) -> None:
    """A bar for each phase and check. ``heights`` are those of an infusion, and of a task."""
    bars: dict[str, list[tuple[float, float, float]]] = {name: [] for name in PHASES}
    for a in visits.itertuples():
        first, second = (a.bed, a.bed) if by_bed else (a.setup_nurse, a.finish_nurse)
        handover = a.finishes if by_bed else a.handover
        bars["infusion"] += [(first, a.infuses, handover), (second, handover, a.finishes)]
        bars["set-up"].append((first, a.start, a.infuses))
        bars["check"] += [(a.bed if by_bed else nurse, *span) for nurse, *span in a.checks]
        bars["finishing"].append((second, a.finishes, a.end))
    for name, own in bars.items():
        height = heights[name != "infusion"]
        corners = [
            [
                (left, row - height / 2),
                (right, row - height / 2),
                (right, row + height / 2),
                (left, row + height / 2),
            ]
            for row, left, right in own
            if left < right
        ]
        if corners or name != "check":
            edge = 0.4 * (height == max(heights))
            ax.add_collection(
                PolyCollection(corners, fc=PHASES[name], ec="white", lw=edge, label=name)
            )


def _rows(ax: Axes, name: str, count: int) -> None:
    ax.set(ylim=(count + 0.6, 0.4), ylabel=name)
    ax.yaxis.set_major_locator(MaxNLocator(min(count + 1, 41), integer=True, min_n_ticks=1))


def _by_bed(visits: pd.DataFrame, unit: Unit, day: int, ax: Axes | None) -> Axes:
    opens, closes = _hours(unit, day)
    ax = plotting.axes(ax, 10, min(1.6 + 0.25 * unit.places, 14))
    _gantt(ax, visits, True, (0.8, 0.8))
    for a in visits.itertuples():
        infuses, finishes = a.infuses, a.finishes
        room = int((finishes - infuses) / (closes - opens) * 150)  # characters that fit
        if unit.places <= 50 and (room >= len(a.patient) or room >= 10):
            name = plotting.label(a.patient, room)
            middle = (infuses + finishes) / 2
            ax.text(middle, a.bed, name, ha="center", va="center", fontsize=6.5, in_layout=False)
    name = "Bed" if unit.beds else "Chair"
    if unit.beds and unit.chairs:
        name = f"Bed (to {unit.beds}) or chair"
        ax.axhline(unit.beds + 0.5, color=plotting.GREY, linewidth=0.8)
    _rows(ax, name, unit.places)
    return ax


def _by_nurse(visits: pd.DataFrame, unit: Unit, day: int, ax: Axes | None) -> Axes:
    ax = plotting.axes(ax, 10, min(1.6 + 0.35 * unit.nurses, 14))
    _rows(ax, "Nurse", unit.nurses)
    if unit.roster:
        (opens, closes), away = _hours(unit, day), ~_at_work(unit, day)
        for nurse, name in enumerate(["off or on a break"] + [None] * (unit.nurses - 1)):
            times, top = np.arange(opens, closes), nurse + 0.55
            ax.fill_between(times, top, top + 0.9, away[nurse], color="#dddddd", lw=0, label=name)
        if unit.nurses <= 40:
            names = [plotting.label(name, 20) for name in unit.nurse_names]
            ax.set_yticks(range(1, unit.nurses + 1), names)
    _gantt(ax, visits, False, (0.3, 0.7))
    return ax


def _at_work(unit: Unit, day: int) -> np.ndarray:
    """By nurse and minute."""
    opens, closes = _hours(unit, day)
    working = np.zeros((unit.nurses, closes - opens), bool)
    for nurse, minutes in enumerate(working, start=1):
        for spans, there in zip(unit.duty_of(nurse, day), (True, False), strict=True):
            for begin, end in spans:
                minutes[begin:end] = there
    return working


def _occupancy(visits: pd.DataFrame, unit: Unit, day: int, ax: Axes | None) -> Axes:
    ax, (opens, closes) = plotting.axes(ax, 10, 3.2), _hours(unit, day)
    minutes = np.arange(opens, closes + 1)
    passed = visits[EDGES].to_numpy(float)[..., None] <= minutes[:-1]
    started, infusing, finishing, ended = passed.sum(axis=0)
    places, busy = "places" if unit.chairs else "beds", started - infusing + finishing - ended
    for _, begin, end in (check for checks in visits["checks"] for check in checks):
        busy += (begin <= minutes[:-1]) & (minutes[:-1] < end)
    series = (
        (f"{places} in use", started - ended, np.full(closes - opens, unit.places), plotting.BLUE),
        ("nurses busy", busy, _at_work(unit, day).sum(axis=0), plotting.ORANGE),
    )
    for name, level, limit, colour in series:
        ax.stairs(level, minutes, color=colour, linewidth=1.5, label=name)
        label = f"{name.split()[0]} available"
        ax.stairs(
            limit, minutes, baseline=None, color=colour, linestyle=":", linewidth=1.5, label=label
        )
    ax.set_ylim(0, max(unit.places, unit.nurses) * 1.1)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    return ax
