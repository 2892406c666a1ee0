"""Pictures of a plan."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from cliniccore import plotting
from cliniccore.errors import InputError, unknown, whole_number
from mdcu.appointments import Appointment
from mdcu.instance import shape_of

if TYPE_CHECKING:
    from mdcu.plan import Plan

_PHASES = {"set-up": plotting.ORANGE, "infusion": "#bcdcf0", "finishing": plotting.GREEN}
_Edges = tuple[float, float, float, float]  # of the three phases, in minutes after midnight


def draw(plan: Plan, kind: str, day: int, ax: Axes | None) -> Axes:
    by_day = {"beds": _by_bed, "nurses": _by_nurse, "occupancy": _occupancy}
    if kind == "denials":
        return _denials(plan, ax)
    if kind not in by_day:
        raise InputError(unknown("plot", kind, [*by_day, "denials"]))
    ax = by_day[kind](plan, list(_of_day(plan, whole_number("day", day, 1, plan.unit.days))), ax)
    date = plan.unit.date_of(day)
    ax.set_title(
        f"Day {day}" + (f", {date:%A} {date.day} {date:%B %Y}" if date else ""), loc="left"
    )
    plotting.clock_axis(ax, plan.unit.opening, plan.unit.opening + plan.unit.open_minutes)
    plotting.legend_below(ax)
    return ax


def _of_day(plan: Plan, day: int) -> Iterator[tuple[Appointment, _Edges]]:
    patients, slot = {p.patient: p for p in plan.waitlist.patients}, plan.unit.slot_minutes
    for a in plan.appointments:
        if a.day == day:
            shape = shape_of(patients[a.patient], slot)
            start, end = plan.unit.opening + a.start, plan.unit.opening + a.end
            yield a, (start, start + shape.setup * slot, end - shape.finish * slot, end)


def _gantt(
    ax: Axes, rows: list[list[int]], edges: list[_Edges], heights: tuple[float, float, float]
) -> None:
    """One bar per phase; ``rows`` gives each phase's row for every treatment."""
    times = np.reshape(edges, (-1, 4))
    for phase in (1, 0, 2):  # infusions first, so that they lie underneath
        name, colour = list(_PHASES.items())[phase]
        left, right = times[:, phase], times[:, phase + 1]
        ax.barh(rows[phase], right - left, heights[phase], left, color=colour, label=name)
        for bar in ax.containers[-1]:
            bar.set(edgecolor="white", linewidth=0.4 * (heights[phase] == max(heights)))


def _rows(ax: Axes, name: str, count: int) -> None:
    ax.set(ylim=(count + 0.6, 0.4), ylabel=name)
    ax.yaxis.set_major_locator(MaxNLocator(min(count + 1, 41), integer=True, min_n_ticks=1))


def _by_bed(plan: Plan, booked: list[tuple[Appointment, _Edges]], ax: Axes | None) -> Axes:
    ax = plotting.axes(ax, 10, min(1.6 + 0.25 * plan.unit.beds, 14))
    _gantt(ax, [[a.bed for a, _ in booked]] * 3, [edges for _, edges in booked], (0.8, 0.8, 0.8))
    for a, (_, infuses, finishes, _) in booked:
        room = int((finishes - infuses) / plan.unit.open_minutes * 150)  # characters that fit
        if plan.unit.beds <= 50 and (room >= len(a.patient) or room >= 10):
            name = plotting.label(a.patient, room)
            ax.text((infuses + finishes) / 2, a.bed, name, ha="center", va="center", fontsize=6.5)
    _rows(ax, "Bed", plan.unit.beds)
    return ax


def _by_nurse(plan: Plan, booked: list[tuple[Appointment, _Edges]], ax: Axes | None) -> Axes:
    ax = plotting.axes(ax, 10, min(1.6 + 0.35 * plan.unit.nurses, 14))
    starters = [a.setup_nurse for a, _ in booked]
    rows = [starters, starters, [a.finish_nurse for a, _ in booked]]
    _gantt(ax, rows, [edges for _, edges in booked], (0.7, 0.3, 0.7))
    _rows(ax, "Nurse", plan.unit.nurses)
    return ax


def _occupancy(plan: Plan, booked: list[tuple[Appointment, _Edges]], ax: Axes | None) -> Axes:
    ax, unit = plotting.axes(ax, 10, 3.2), plan.unit
    minutes = unit.opening + np.arange(unit.open_minutes + 1)
    passed = np.reshape([edges for _, edges in booked], (-1, 4, 1)) <= minutes[:-1]
    started, infusing, finishing, ended = passed.sum(axis=0)
    series = (
        ("beds in use", started - ended, unit.beds, plotting.BLUE),
        ("nurses busy", started - infusing + finishing - ended, unit.nurses, plotting.ORANGE),
    )
    for name, level, limit, colour in series:
        ax.stairs(level, minutes, color=colour, linewidth=1.5, label=name)
        ax.axhline(limit, color=colour, linestyle=":", label=f"{name.split()[0]} available")
    ax.set_ylim(0, max(unit.beds, unit.nurses) * 1.1)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    return ax


def _denials(plan: Plan, ax: Axes | None) -> Axes:
    ax = plotting.axes(ax, 9, 3.4)
    table = plan.left_out_by("days_waited" if plan.fairness else "treatment_minutes")
    where = table.iloc[:, 0].to_numpy(dtype=float)
    width = 0.8 * (1 if plan.fairness else plan.unit.slot_minutes)
    ax.bar(where, table["booked"], width, color=plotting.SKY, label="booked")
    ax.bar(where, table["left_out"], width, table["booked"], color=plotting.RED, label="left out")
    ax.set_xlabel("Days waited when the plan starts" if plan.fairness else "Treatment minutes")
    ax.set_ylabel("Patients")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    plotting.legend_below(ax)
    return ax
