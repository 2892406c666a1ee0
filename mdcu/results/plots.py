"""Pictures of whole plans, and of the answers to a manager's questions. Each takes a table."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cliniccore import plotting

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def denials(table: pd.DataFrame, slot_minutes: int, ax: Axes | None) -> Axes:
    """Those ``booked`` and ``left_out``, by ``days_waited`` or by ``treatment_minutes``."""
    ax, by_wait = plotting.axes(ax, 9, 3.4), "days_waited" in table
    where, width = table.iloc[:, 0].to_numpy(dtype=float), 0.8 * (1 if by_wait else slot_minutes)
    ax.bar(where, table["booked"], width, color=plotting.SKY, label="booked")
    ax.bar(where, table["left_out"], width, table["booked"], color=plotting.RED, label="left out")
    ax.set_xlabel("Days waited when the plan starts" if by_wait else "Treatment minutes")
    ax.set_ylabel("Patients")
    _whole_ticks(ax.xaxis, ax.yaxis)
    plotting.legend_below(ax)
    return ax


def _whole_ticks(*axes: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    for axis in axes:
        axis.set_major_locator(MaxNLocator(integer=True))


def stress(days: pd.DataFrame, ax: Axes | None) -> Axes:
    ax = plotting.axes(ax)
    bars = (("wait", "wait per patient", plotting.BLUE), ("overtime", "overtime", plotting.ORANGE))
    for shift, (name, words, colour) in zip((-0.2, 0.2), bars, strict=True):
        error = days[f"{name}_half_width"]
        ax.bar(days["day"] + shift, days[name], 0.4, yerr=error, color=colour, label=words)
    ax.set(xlabel="Day", ylabel="Minutes")
    _whole_ticks(ax.xaxis)
    plotting.legend_below(ax)
    return ax


def buffers(options: pd.DataFrame, chosen: int, ax: Axes | None) -> Axes:
    ax, rows = plotting.axes(ax, 9, 3.4), list(options.itertuples())
    colours = [plotting.BLUE if k == chosen else plotting.GREY for k in range(len(rows))]
    bars = ax.barh(range(len(rows)), options["patients"], color=colours)
    notes = [f"risk {row.overtime_risk:.0%}, wait {row.wait:.0f} min" for row in rows]
    ax.bar_label(bars, notes, padding=4)
    names = [f"padding: {row.padding}\nmargin: {row.margin} minutes" for row in rows]
    ax.set_yticks(range(len(rows)), names)
    ax.set(xlabel="Patients booked", xmargin=0.25)
    ax.invert_yaxis()
    return ax


def what_if(options: pd.DataFrame, ax: Axes | None) -> Axes:
    """The first row is today's unit."""
    ax, gaps, others = plotting.axes(ax, 9, 3), options["bound"] - options["patients"], options[1:]
    errors = [others["gain"].clip(0, gaps.iloc[0]), gaps[1:]]
    ax.barh(others["change"].tolist(), others["gain"], xerr=errors, color=plotting.SKY, capsize=3)
    ax.set_xlabel("More patients booked, with the range that the bounds allow")
    ax.invert_yaxis()
    return ax
