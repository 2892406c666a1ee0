"""Pictures of scored calling rules."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from cliniccore import plotting
from cliniccore.errors import InputError, unknown

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from consultseq.engine.score import Score


def draw(kind: str, scores: Sequence[Score], ax: Axes | None) -> Axes:
    if kind not in ("costs", "waits"):
        raise InputError(unknown("plot", kind, ("costs", "waits")))
    ax, rows = plotting.axes(ax), np.arange(len(scores))
    if kind == "costs":
        plotting.ranked(ax, [(s.name, s.cost, s.half_width) for s in scores], "Weighted wait")
        return ax
    for k, name in enumerate(scores[0].waits):
        means, tails = np.array([(s.waits[name].mean, s.waits[name].p90) for s in scores]).T
        ax.barh(rows + 0.26 * (k - 1), means, 0.24, color=plotting.PALETTE[k], label=name)
        ax.plot(tails, rows + 0.26 * (k - 1), "|", color=plotting.PALETTE[k], markeredgewidth=2)
    ax.set_yticks(rows, [plotting.label(score.name) for score in scores])
    ax.set(ylim=(len(scores) - 0.5, -0.5), xlabel="Mean wait in minutes; ticks: 90th percentile")
    plotting.legend_below(ax)
    return ax


def by_display(table: pd.DataFrame, ax: Axes | None) -> Axes:
    ax = plotting.axes(ax)
    for (name, rows), colour in zip(table.groupby("name", sort=False), cycle(plotting.PALETTE)):
        ax.errorbar(
            rows.display,
            rows.cost,
            rows.half_width,
            fmt="o-",
            color=colour,
            label=plotting.label(name),
        )
    ax.set(xlabel="Names on the screen", ylabel="Weighted wait, minutes")
    ax.locator_params(axis="x", integer=True)
    plotting.legend_below(ax)
    return ax


def agreement(shares: Mapping[str, float], ax: Axes | None) -> Axes:
    ax = plotting.axes(ax)
    ax.barh([*shares][::-1], [100 * share for share in shares.values()][::-1], color=plotting.BLUE)
    ax.set(xlim=(0, 100), xlabel="Decisions that agree with the fixed order, %")
    return ax
