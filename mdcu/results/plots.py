"""Pictures of whole plans, and of the answers to a manager's questions. Each takes a table."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cliniccore import plotting
from cliniccore.clock import parse_clock

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


_PADDED = {
    "none": "booked as listed",
    "the mean": "booked for the real average",
    "the mean and one sd": "booked for longer than average",
}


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
    notes = [f"{row.overtime_risk:.0%} of days late; wait {row.wait:.0f} minutes" for row in rows]
    ax.bar_label(bars, notes, padding=4)
    names = [f"{_PADDED[row.padding]}\n{row.margin} minutes kept free" for row in rows]
    ax.set_yticks(range(len(rows)), names)
    ax.set(xlabel="Patients booked", xmargin=0.45)
    ax.invert_yaxis()
    return ax


def what_if(options: pd.DataFrame, ax: Axes | None) -> Axes:
    """The first row is today's unit."""
    ax, gaps, others = plotting.axes(ax, 9, 3), options["bound"] - options["patients"], options[1:]
    errors = [others["gain"].clip(0, gaps.iloc[0]), gaps[1:]]
    ax.barh(others["change"].tolist(), others["gain"], xerr=errors, color=plotting.SKY, capsize=3)
    ax.set_xlabel("More patients booked, with the range in which the best possible gain lies")
    ax.invert_yaxis()
    return ax


def policies(table: pd.DataFrame, ax: Axes | None) -> Axes:
    ax = plotting.axes(ax, 9, 2.8)
    colours = [plotting.GREY if name == "hindsight" else plotting.BLUE for name in table["policy"]]
    bars = ax.barh(table["policy"].tolist(), table["missed_due"], color=colours)
    notes = [
        f"{row.missed_due:,}; mean wait {row.days_waited:.1f} days" for row in table.itertuples()
    ]
    ax.bar_label(bars, notes, padding=4)
    ax.set(xlabel="Due dates missed", xlim=(0, 1.35 * max(table["missed_due"].max(), 1)))
    _whole_ticks(ax.xaxis)
    ax.invert_yaxis()
    return ax


def slots(table: pd.DataFrame, weekday: str | None, ax: Axes | None) -> Axes:
    """Each slot goes in the first row that is free."""
    ax, free_from, labelled = plotting.axes(ax, 10, 4), list[float](), set()
    for slot in table.sort_values("time").itertuples():
        start, name = (
            parse_clock(slot.time),
            "reserved for add-ons" if slot.reserved == "yes" else "open",
        )
        for _ in range(slot.count):
            row = next((k for k, free in enumerate(free_from) if free <= start), len(free_from))
            free_from[row : row + 1] = [start + slot.minutes]
            colour, label = (
                "#bcdcf0" if name == "open" else plotting.ORANGE,
                None if name in labelled else name,
            )
            ax.barh(row + 1, slot.minutes, 0.8, start, color=colour, edgecolor="white", label=label)
            ax.text(
                start + slot.minutes / 2,
                row + 1,
                str(slot.minutes),
                ha="center",
                va="center",
                fontsize=7,
            )
            labelled.add(name)
    if free_from:
        plotting.clock_axis(ax, min(map(parse_clock, table["time"])), max(free_from))
        plotting.legend_below(ax)
    ax.set(ylabel="Place", ylim=(len(free_from) + 0.6, 0.4))
    ax.set_title(
        f"{weekday.capitalize() if isinstance(weekday, str) else 'Every day'}: slots, in minutes",
        loc="left",
    )
    _whole_ticks(ax.yaxis)
    return ax
