"""Pictures of scored calling rules. Each takes a table."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from cliniccore import plotting
from cliniccore.errors import InputError, unknown
from consultseq.results import wording

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def rules(kind: str, tables: Mapping[str, pd.DataFrame], ax: Axes | None) -> Axes:
    """``tables`` are a result's ``Rules`` and ``Waits``."""
    if kind not in ("costs", "waits"):
        raise InputError(unknown("plot", kind, ("costs", "waits")))
    ax, scores = plotting.axes(ax), tables["Rules"]
    if kind == "costs":
        costs = [(row.name, row.cost, row.half_width) for row in scores.itertuples()]
        plotting.ranked(ax, costs, "Weighted wait")
        return ax
    rows = np.arange(len(scores))
    for k, (name, waits) in enumerate(tables["Waits"].groupby("class", sort=False)):
        where, colour = rows + 0.26 * (k - 1), plotting.PALETTE[k]
        ax.barh(where, waits["mean"], 0.24, color=colour, label=wording.MANY[str(name)])
        ax.plot(waits["p90"], where, "|", color=colour, markeredgewidth=2)
    ax.set_yticks(rows, [plotting.label(wording.titled(name), 50) for name in scores["name"]])
    ax.set(
        ylim=(len(scores) - 0.5, -0.5),
        xlabel="Mean wait in minutes. Nine in ten wait no longer than the tick",
    )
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
            label=plotting.label(wording.titled(str(name)), 50),
        )
    ax.set(xlabel="Names on the screen", ylabel="Weighted wait, minutes")
    ax.locator_params(axis="x", integer=True)
    plotting.legend_below(ax)
    return ax


def agreement(table: pd.DataFrame, ax: Axes | None) -> Axes:
    ax, table = plotting.axes(ax), table[::-1]
    ax.barh(
        [*map(wording.titled, table["order"])], 100 * table["agreement_share"], color=plotting.BLUE
    )
    ax.set(xlim=(0, 100), xlabel="Decisions that agree with the fixed order, %")
    return ax
