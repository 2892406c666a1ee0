"""One simulated day, as a table of events and as a picture."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from cliniccore import plotting
from cliniccore.clock import format_clock
from cliniccore.headings import Heading, Headings
from cliniccore.results import Result
from cliniccore.sim.draws import Draws
from cliniccore.sim.network import Appointment, numbers_of
from cliniccore.sim.simulator import Simulator
from cliniccore.wording import counted

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Visit:
    """One step of one patient. Times are minutes from opening."""

    patient: str
    step: str
    station: str | None
    appointment: float | None
    joined: float
    start: float
    end: float


class Day(Result):
    """A replayed day. ``opening`` is in minutes after midnight, if the clinic has clock times."""

    FORMAT: ClassVar[str] = "clinicopt.day"

    visits: tuple[Visit, ...]
    opening: float | None = None

    def summary(self) -> str:
        if not self.visits:
            return "Nobody came."
        last = max(visit.end for visit in self.visits)
        when = f"minute {last:.0f}" if self.opening is None else format_clock(self.opening + last)
        waits = dict.fromkeys((visit.patient for visit in self.visits), 0.0)
        for visit in self.visits:
            waits[visit.patient] += visit.start - visit.joined
        return (
            f"On this simulated day {counted(len(waits), 'patient')} came, and the last left at "
            f"{when}. They queued for {sum(waits.values()) / len(waits):.1f} minutes on "
            f"average, and at most for {max(waits.values()):.1f}."
        )

    def _headings(self) -> Headings:
        return {"wait": Heading("Wait (minutes)"), "joined": Heading("Joined the queue")}

    def to_frame(self) -> pd.DataFrame:
        """One row per visit; ``wait`` is the minutes spent in its queue."""
        import pandas as pd

        frame = pd.DataFrame(map(vars, self.visits), columns=list(Visit.__match_args__))
        frame["wait"] = frame["start"] - frame["joined"]
        if (opening := self.opening) is not None:
            for column in ("appointment", "joined", "start", "end"):
                frame[column] = frame[column].map(
                    lambda minutes: format_clock(opening + minutes), na_action="ignore"
                )
        return frame

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """A timeline with a row per patient."""
        by_arrival = sorted(self.visits, key=lambda visit: visit.joined)
        names = dict.fromkeys(visit.patient for visit in by_arrival)
        row, zero = {name: k for k, name in enumerate(names)}, self.opening or 0
        ax = plotting.axes(ax, 10, min(1.8 + 0.2 * len(row), 14))
        bars: dict[str, list[tuple[int, float, float]]] = {"waiting": []}
        for v in by_arrival:
            bars["waiting"].append((row[v.patient], v.joined, v.start))
            if v.end > v.start:
                bars.setdefault(v.step, []).append((row[v.patient], v.start, v.end))
        for k, (step, spans) in enumerate(bars.items()):
            rows, begin, end = np.reshape(spans, (-1, 3)).T
            colour = plotting.PALETTE[(k - 1) % 7] if k else "#cfcfcf"
            height = 0.7 if k else 0.35
            ax.barh(
                rows, end - begin, height, zero + begin, color=colour, label=plotting.label(step)
            )
        booked = {
            row[v.patient]: zero + v.appointment for v in by_arrival if v.appointment is not None
        }
        ax.plot([*booked.values()], [*booked], "k|", label="appointment")
        if len(row) <= 70:
            ax.set_yticks(range(len(row)), [plotting.label(name) for name in row], fontsize=8)
        ax.set_ylim(len(row), -1)
        if self.opening is None:
            ax.set_xlabel("Minutes from opening")
        else:
            left, right = ax.get_xlim()
            plotting.clock_axis(ax, left - 5, right)
        plotting.legend_below(ax, 6)
        return ax


def replay(
    simulator: Simulator,
    appointments: Sequence[Appointment],
    draws: Draws,
    *,
    names: Sequence[str] | None = None,
    opening: float | None = None,
) -> Day:
    """Replay the first session of the draws. ``names`` label the appointments."""
    network = simulator.network
    steps = [step.name for kind in network.kinds for step in kind.steps]
    stations = [*(station.name for station in network.stations), None]
    numbered = zip(appointments, numbers_of(appointments), strict=True)
    labels = list(names or (f"{network.kinds[a.kind].name} {n + 1}" for a, n in numbered))
    visits = []
    for patient, rows in enumerate(
        simulator.run(appointments, draws.part(0, 1), trace=True).trace[0]
    ):
        booked = appointments[patient].time if patient < len(appointments) else None
        if booked is None and not np.isnan(rows[0, 0]):
            labels.append(f"walk-in {len(labels) - len(appointments) + 1}")
        for step, station, *times in rows[~np.isnan(rows[:, 0])].tolist():
            label = labels[-1 if booked is None else patient]
            visits.append(Visit(label, steps[int(step)], stations[int(station)], booked, *times))
    return Day(visits=tuple(visits), opening=opening)
