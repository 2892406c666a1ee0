"""Pictures of schedules, rules and logs. Each takes a table."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from cliniccore import plotting
from cliniccore.errors import InputError, unknown
from cliniccore.sim import Distribution
from cliniccore.sim.fitting import scipy_form

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def schedules(kind: str, table: pd.DataFrame, ax: Axes | None) -> Axes:
    """``table`` has a row for each schedule, with the keys of a score."""
    kinds = {"waits": _waits, "intervals": _intervals, "costs": _costs}
    if kind not in kinds:
        raise InputError(unknown("plot", kind, kinds))
    ax = plotting.axes(ax)
    kinds[kind](table, ax)
    return ax


def _label(name: str) -> str:
    return "equal intervals" if name == "IBFI" else plotting.label(name)


def _by_position(ax: Axes, name: str) -> None:
    ax.set(xlabel="Appointment", ylabel=name)
    ax.set_ylim(bottom=0)
    ax.locator_params(axis="x", integer=True)
    plotting.legend_below(ax)


def _waits(table: pd.DataFrame, ax: Axes) -> None:
    for row, colour in zip(table.itertuples(), cycle(plotting.PALETTE)):
        positions, name = np.arange(len(row.times)) + 1, _label(row.name)
        ax.plot(positions, np.array(row.wait_by_position, float), "o-", color=colour, label=name)
        if len(table) <= 2:
            tail = np.array(row.wait_p90_by_position, float)
            ax.plot(positions, tail, ":", color=colour, label=f"{name}: 9 in 10 wait no longer")
    _by_position(ax, "Minutes waited")


def _intervals(table: pd.DataFrame, ax: Axes) -> None:
    for row, colour in zip(table.itertuples(), cycle(plotting.PALETTE)):
        gaps = np.diff(row.times)
        ax.plot(np.arange(len(gaps)) + 1, gaps, "o-", color=colour, label=_label(row.name))
    _by_position(ax, "Minutes until the next appointment")


def _costs(table: pd.DataFrame, ax: Axes) -> None:
    plotting.ranked(ax, [(r.name, r.cost, r.half_width) for r in table.itertuples()], "Cost")


def trade_off(best: pd.DataFrame, rules: pd.DataFrame, ax: Axes | None) -> Axes:
    """Both are tables of scores; ``best`` also has each one's ``wait_price``."""
    ax = plotting.axes(ax)
    best, rules = (t.assign(lost=t["total_idle"] + t["overtime"]) for t in (best, rules))
    ax.plot(best["lost"], best["mean_wait"], "o-", color=plotting.BLUE, label="best times")
    ax.plot(
        rules["lost"], rules["mean_wait"], "s", color=plotting.ORANGE, label="standard patterns"
    )
    note = partial(ax.annotate, textcoords="offset points", fontsize=8)
    for rule in rules.itertuples():
        note(rule.name, (rule.lost, rule.mean_wait), (5, 4))
    for point in best.itertuples():
        note(f"{point.wait_price:g}", (point.lost, point.mean_wait), (-6, -10), ha="right")
    ax.set_xlabel(
        "Doctor's idle time plus overtime, minutes a session (labels: the price of waiting)"
    )
    ax.set_ylabel("Mean wait, minutes")
    plotting.legend_below(ax)
    return ax


def convergence(history: Sequence[float], ax: Axes | None) -> Axes:
    ax = plotting.axes(ax)
    ax.locator_params(axis="x", integer=True)
    ax.plot(range(1, len(history) + 1), history, color=plotting.BLUE)
    ax.set(xlabel="Generation", ylabel="Cost, as a share of equal intervals'")
    ax.ticklabel_format(axis="y", useOffset=False)
    return ax


def sizes(rules: pd.DataFrame, yardsticks: pd.DataFrame, ax: Axes | None) -> Axes:
    """Each rule's ``cost`` by ``size``, beside the best manual rule's and the best times'."""
    ax = plotting.axes(ax)
    ax.locator_params(axis="x", integer=True)
    ax.plot(rules["size"], rules["cost"], "o-", color=plotting.BLUE, label="evolved rules")
    for row, colour in zip(yardsticks.itertuples(), (plotting.ORANGE, plotting.GREEN), strict=True):
        ax.axhline(row.cost, color=colour, linestyle="--", label=row.name)
    ax.set(xlabel="Size of the formula", ylabel="Cost on fresh sessions")
    plotting.legend_below(ax)
    return ax


def durations(
    counts: Sequence[int],
    edges: Sequence[float],
    fitted: Sequence[Distribution],
    rows: int,
    ax: Axes | None,
) -> Axes:
    """A histogram, under the curves of distributions that were fitted to so many rows."""
    ax = plotting.axes(ax)
    ax.stairs(counts, edges, fill=True, color="#d5dade", label="observed")
    minutes = np.linspace(max(edges[0], 1e-3), edges[-1], 300)
    for service, colour in zip(fitted, plotting.PALETTE, strict=False):
        if service.deviation:
            curve = scipy_form(service).pdf(minutes) * rows * (edges[1] - edges[0])
            ax.plot(minutes, curve, color=colour, label=service.distribution)
    ax.set(xlabel="Minutes", ylabel="Consultations", ylim=(0, 1.3 * max(*counts, 1)))
    plotting.legend_below(ax)
    return ax


def no_shows(table: pd.DataFrame, ax: Axes | None) -> Axes:
    """Each ``class``'s ``no_show``."""
    ax = plotting.axes(ax)
    ax.barh(range(len(table)), 100 * table["no_show"].fillna(0), color=plotting.BLUE)
    ax.set_yticks(range(len(table)), table["class"].tolist(), parse_math=False)
    ax.set(xlabel="Booked patients who did not come (%)")
    ax.invert_yaxis()
    return ax
