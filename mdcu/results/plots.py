"""Pictures of a plan."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from cliniccore import plotting
from cliniccore.errors import InputError, unknown, whole_number
from mdcu.engine.instance import shape_of
from mdcu.problem.appointments import Appointment

if TYPE_CHECKING:
    from mdcu.results.plan import Plan


_PHASES = {"set-up": plotting.ORANGE, "infusion": "#bcdcf0", "finishing": plotting.GREEN}
_Edges = tuple[float, float, float, float]  # of the three phases, in minutes after midnight


def draw(plan: Plan, kind: str, day: int, ax: Axes | None) -> Axes:
    by_day = {"beds": _by_bed, "nurses": _by_nurse, "occupancy": _occupancy}
    if kind == "denials":
        return _denials(plan, ax)
    if kind not in by_day:
        raise InputError(unknown("plot", kind, [*by_day, "denials"]))
    ax = by_day[kind](plan, whole_number("day", day, 1, plan.unit.days), ax)
    date = plan.unit.date_of(day)
    ax.set_title(
        f"Day {day}" + (f", {date:%A} {date.day} {date:%B %Y}" if date else ""), loc="left"
    )
    plotting.clock_axis(ax, *_hours(plan, day))
    plotting.legend_below(ax)
    return ax


def _hours(plan: Plan, day: int) -> tuple[int, int]:
    unit = plan.unit
    return unit.opening_on(day), unit.opening_on(day) + (
        unit.open_minutes_on(day) or unit.open_minutes
    )


def _of_day(plan: Plan, day: int) -> Iterator[tuple[Appointment, _Edges]]:
    patients, slot = {p.patient: p for p in plan.waitlist.patients}, plan.unit.slot_minutes
    for a in plan.appointments:
        if a.day == day:
            shape = shape_of(patients[a.patient], slot)
            start, end = (plan.unit.opening_on(day) + time for time in (a.start, a.end))
            yield a, (start, start + shape.setup * slot, end - shape.finish * slot, end)


def _gantt(
    ax: Axes, rows: list[list[int]], edges: list[_Edges], heights: tuple[float, float, float]
) -> None:
    """One bar per phase; ``rows`` gives each phase's row for every treatment."""
    times = np.reshape(edges, (-1, 4))
    for phase in (1, 0, 2):  # infusions first, so that they lie underneath
        name, colour = list(_PHASES.items())[phase]
        left, right = times[:, phase], times[:, phase + 1]
        top = np.array(rows[phase]) - heights[phase] / 2
        bottom = top + heights[phase]
        corners = np.transpose(
            [(left, top), (right, top), (right, bottom), (left, bottom)], (2, 0, 1)
        )
        edge = 0.4 * (heights[phase] == max(heights))
        bars = PolyCollection(list(corners), fc=colour, ec="white", lw=edge, label=name)
        ax.add_collection(bars)


def _rows(ax: Axes, name: str, count: int) -> None:
    ax.set(ylim=(count + 0.6, 0.4), ylabel=name)
    ax.yaxis.set_major_locator(MaxNLocator(min(count + 1, 41), integer=True, min_n_ticks=1))


def _by_bed(plan: Plan, day: int, ax: Axes | None) -> Axes:
    unit, booked, (opens, closes) = plan.unit, list(_of_day(plan, day)), _hours(plan, day)
    ax = plotting.axes(ax, 10, min(1.6 + 0.25 * unit.places, 14))
    _gantt(ax, [[a.bed for a, _ in booked]] * 3, [edges for _, edges in booked], (0.8, 0.8, 0.8))
    for a, (_, infuses, finishes, _) in booked:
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


def _by_nurse(plan: Plan, day: int, ax: Axes | None) -> Axes:
    unit, booked = plan.unit, list(_of_day(plan, day))
    ax = plotting.axes(ax, 10, min(1.6 + 0.35 * unit.nurses, 14))
    starters = [a.setup_nurse for a, _ in booked]
    rows = [starters, starters, [a.finish_nurse for a, _ in booked]]
    _rows(ax, "Nurse", unit.nurses)
    if unit.roster:
        (opens, closes), away = _hours(plan, day), ~_at_work(plan, day)
        for nurse, name in enumerate(["off or on a break"] + [None] * (unit.nurses - 1)):
            times, top = np.arange(opens, closes), nurse + 0.55
            ax.fill_between(times, top, top + 0.9, away[nurse], color="#dddddd", lw=0, label=name)
        if unit.nurses <= 40:
            names = [plotting.label(name, 20) for name in unit.nurse_names]
            ax.set_yticks(range(1, unit.nurses + 1), names)
    _gantt(ax, rows, [edges for _, edges in booked], (0.7, 0.3, 0.7))
    return ax


def _at_work(plan: Plan, day: int) -> np.ndarray:
    """By nurse and minute."""
    opens, closes = _hours(plan, day)
    working = np.zeros((plan.unit.nurses, closes - opens), bool)
    for nurse, minutes in enumerate(working, start=1):
        for spans, there in zip(plan.unit.duty_of(nurse, day), (True, False), strict=True):
            for begin, end in spans:
                minutes[begin:end] = there
    return working


def _occupancy(plan: Plan, day: int, ax: Axes | None) -> Axes:
    ax, unit, (opens, closes) = plotting.axes(ax, 10, 3.2), plan.unit, _hours(plan, day)
    minutes = np.arange(opens, closes + 1)
    passed = np.reshape([edges for _, edges in _of_day(plan, day)], (-1, 4, 1)) <= minutes[:-1]
    started, infusing, finishing, ended = passed.sum(axis=0)
    places, busy = "places" if unit.chairs else "beds", started - infusing + finishing - ended
    series = (
        (f"{places} in use", started - ended, np.full(closes - opens, unit.places), plotting.BLUE),
        ("nurses busy", busy, _at_work(plan, day).sum(axis=0), plotting.ORANGE),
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
