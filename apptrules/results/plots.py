"""Pictures of scored schedules."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from cliniccore import plotting
from cliniccore.errors import InputError, unknown

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from apptrules.engine.score import Score
    from apptrules.results.trade_off import TradeOff


def draw(kind: str, scores: Sequence[Score], ax: Axes | None) -> Axes:
    kinds = {"waits": _waits, "intervals": _intervals, "costs": _costs}
    if kind not in kinds:
        raise InputError(unknown("plot", kind, kinds))
    ax = plotting.axes(ax)
    kinds[kind](scores, ax)
    return ax


def _by_position(ax: Axes, name: str) -> None:
    ax.set(xlabel="Appointment", ylabel=name)
    ax.set_ylim(bottom=0)
    ax.locator_params(axis="x", integer=True)
    plotting.legend_below(ax)


def _waits(scores: Sequence[Score], ax: Axes) -> None:
    for score, colour in zip(scores, cycle(plotting.PALETTE)):
        positions, name = np.arange(len(score.times)) + 1, plotting.label(score.name)
        ax.plot(positions, np.array(score.wait_by_position, float), "o-", color=colour, label=name)
        if len(scores) <= 2:
            tail = np.array(score.wait_p90_by_position, float)
            ax.plot(positions, tail, ":", color=colour, label=f"{name}, 90th percentile")
    _by_position(ax, "Minutes waited")


def _intervals(scores: Sequence[Score], ax: Axes) -> None:
    for score, colour in zip(scores, cycle(plotting.PALETTE)):
        gaps = np.diff(score.times)
        ax.plot(
            np.arange(len(gaps)) + 1, gaps, "o-", color=colour, label=plotting.label(score.name)
        )
    _by_position(ax, "Minutes until the next appointment")


def _costs(scores: Sequence[Score], ax: Axes) -> None:
    plotting.ranked(ax, [(score.name, score.cost, score.half_width) for score in scores], "Cost")


def trade_off(curve: TradeOff, ax: Axes | None) -> Axes:
    ax = plotting.axes(ax)

    def place(score: Score) -> tuple[float, float]:
        return score.total_idle + score.overtime, score.mean_wait

    ax.plot(
        *zip(*map(place, curve.points), strict=True), "o-", color=plotting.BLUE, label="best times"
    )
    ax.plot(
        *zip(*map(place, curve.rules), strict=True),
        "s",
        color=plotting.ORANGE,
        label="manual rules",
    )
    for rule in curve.rules:
        ax.annotate(rule.name, place(rule), (5, 4), textcoords="offset points", fontsize=8)
    for price, point in zip(curve.wait_prices, curve.points, strict=True):
        ax.annotate(
            f"{price:g}",
            place(point),
            (-6, -10),
            textcoords="offset points",
            ha="right",
            fontsize=8,
        )
    ax.set_xlabel(
        "Doctor's idle time plus overtime, minutes a session (labels: the price of waiting)"
    )
    ax.set_ylabel("Mean wait, minutes")
    plotting.legend_below(ax)
    return ax
