"""`simulate`: how a clinic runs as it is."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from cliniccore import sim
from cliniccore.clinic import plots
from cliniccore.clinic.clinic import Clinic, remarks
from cliniccore.clinic.event_log import event_log, one_day
from cliniccore.clinic.figures import Figures, figures_of, frame_of
from cliniccore.clinic.headings import FIGURES
from cliniccore.clinic.running import SESSIONS, Case, Common, checked_case, checked_window
from cliniccore.clinic.tally import Tally
from cliniccore.clinic.template import slots_in, template_tables
from cliniccore.clock import DAY
from cliniccore.errors import InputError, unknown
from cliniccore.files import FilePath
from cliniccore.headings import Headings
from cliniccore.results import Result, as_table
from cliniccore.saving import check_writable
from cliniccore.stopping import Progress
from cliniccore.tables import ReadOptions, write_table
from cliniccore.tables.writer import SUFFIXES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LOGGED_SESSIONS = 200
PLOTS = ("steps", "types", "resources", "use", "hours", "waiting_room", "template")
_HEADLINES = {
    "seen": "Patients seen",
    "stay": "Minutes in the clinic",
    "stay_p90": "Minutes in the clinic, 90th percentile",
    "wait": "Minutes of waiting",
    "wait_p90": "Minutes of waiting, 90th percentile",
    "wait_once_due": "Minutes of waiting once due",
    "gave_up_share": "Percentage who give up",
    "overtime": "Minutes of overtime",
    "overtime_risk": "Percentage of days that run over",
    "waiting_room_peak": "Most patients in the waiting room",
    "waiting_room_peak_p90": "Most in the waiting room, 90th percentile",
}


class Simulation(Figures, Result):
    """A clinic's `Figures` over ``sessions`` simulated days."""

    FORMAT: ClassVar[str] = "clinicopt.simulation"

    sessions: int
    seed: int
    warm_up: float = 0
    cut_off: float | None = None

    def summary(self) -> str:
        period = "a day" if self.clinic.days == 1 and not self.warm_up else "in each run"
        text = (
            f"The clinic sees {self.seen.mean:,.1f} patients {period}, who wait "
            f"{self.wait.mean:.1f} minutes of a {self.stay.mean:.1f}-minute stay on "
            f"average. One in ten waits {self.wait_p90.mean:.0f} minutes or more."
        )
        if self.gave_up_share.mean:
            text += f" {self.gave_up_share.mean:.1%} give up and leave."
        if self.overtime_risk.mean and self.clinic.open_minutes < DAY:
            text += (
                f" Work runs past closing on {self.overtime_risk.mean:.1%} of days, and then by "
                f"{self.overtime.mean / self.overtime_risk.mean:.0f} minutes on average."
            )
        elif self.clinic.open_minutes < DAY and self.cut_off is None:
            text += " No simulated day ran over."
        if (longest := max(self.steps, key=lambda step: step.wait.mean)).wait.mean >= 0.05:
            text += f" The longest wait is for {longest.name} ({longest.wait.mean:.1f} minutes)."
        if self.resources:
            busiest = max(self.resources, key=lambda one: one.utilisation.mean)
            text += (
                f" The busiest resource is the {busiest.name} ({busiest.utilisation.mean:.0%} of "
                "time on duty)."
            )
        return text

    def _headings(self) -> Headings:
        return FIGURES

    def to_frame(self) -> pd.DataFrame:
        """The main figures, each with the half-width of its 95% interval."""
        rows = []
        for name, words in _HEADLINES.items():
            figure, scale = getattr(self, name), 100 if words.startswith("Percent") else 1
            if name != "gave_up_share" or figure.mean:
                rows.append((words, scale * figure.mean, scale * figure.half_width))
        return pd.DataFrame(rows, columns=["measure", "value", "half_width"])

    def tables(self) -> dict[str, pd.DataFrame]:
        by_type = pd.concat({kind.name: frame_of(kind.steps, "step") for kind in self.types})
        types = frame_of(
            self.types, "type", "steps", *["gave_up_share"] * (not self.gave_up_share.mean)
        )
        tables = {
            "Summary": self.to_frame(),
            "Steps": frame_of(self.steps, "step"),
            "Types": types,
            "Steps by type": by_type.droplevel(1).rename_axis("type").reset_index(),
            "Resources": frame_of(self.resources, "resource"),
            "Physicians": frame_of(self.physicians, "physician"),
            "Hours": frame_of(self.hours, "hour"),
            "Template": template_tables(self.clinic, self.template)["Template"],
        }
        return {name: table for name, table in tables.items() if len(table)}

    def plot(self, kind: str = "steps", *, ax: Axes | None = None) -> Axes:
        """Waiting by ``steps``, ``types``, ``resources`` or ``hours``; or ``use``, the
        ``waiting_room`` or the ``template``."""
        if kind not in PLOTS:
            raise InputError(unknown("plot", kind, PLOTS))
        tables = self.tables()
        name = {"use": "Resources", "waiting_room": "Hours"}.get(kind, kind.title())
        if name not in tables:
            raise InputError(f"this clinic has no {name.lower()} to draw. Choose another plot.")
        if kind == "template":
            return plots.template(as_table(self.template), self.clinic, ax)
        drawn = {"use": plots.use, "hours": plots.hourly_waits, "waiting_room": plots.waiting_room}
        return drawn.get(kind, plots.waits)(tables[name], ax)

    def events(self) -> pd.DataFrame:
        """The event log of the simulated days, whole, whatever the warm-up and cut-off."""
        return event_log(Case(self.clinic, self.template), self.sessions, self.seed)

    def replay(self, session: int = 1) -> sim.Day:
        """One of the simulated days, patient by patient."""
        return one_day(Case(self.clinic, self.template), session, self.seed)


def simulate(
    clinic: Clinic,
    template: Any = None,
    *,
    sessions: int | None = None,
    warm_up: float = 0,
    cut_off: float | None = None,
    log: FilePath | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Simulation:
    """`clinicopt.simulate`, for a `Clinic`."""
    if log is not None:
        check_writable(log, *SUFFIXES)
    slots, notices = slots_in(clinic, template, **dict(ReadOptions(**options)))
    case, doubts = checked_case(clinic, slots)
    window, common = checked_window(clinic, warm_up, cut_off), Common([case], seed)
    days = common.sessions(sessions, SESSIONS if log is None else LOGGED_SESSIONS)
    events = None if log is None else event_log(case, days, seed)
    [tally] = common.tallies(days, window, threads, progress)
    figures = figures_of(tally, *case)
    if log is not None and events is not None:
        write_table(events if Path(log).suffix.lower() == ".csv" else {"Events": events}, log)
    return Simulation(
        **dict(figures),
        sessions=days,
        seed=seed,
        warm_up=window.warm_up,
        cut_off=cut_off,
        notices=(*notices, *doubts, *remarks(clinic), *cautions(figures, tally)),
    )


def cautions(figures: Figures, tally: Tally) -> list[str]:
    """What would mislead a reader of these figures."""
    found = [
        f"The {one.name} has more work than time on duty ({one.utilisation.mean:.0%}). The rest "
        "is done in breaks and overtime."
        for one in figures.resources
        if one.utilisation.mean - one.utilisation.half_width > 1.005
    ]
    if (unfinished := tally.mean(("unfinished",)).mean) >= 0.05:
        found.append(
            f"At the cut-off, {unfinished:,.1f} patients on average have not finished. Their stays "
            "are not counted, nor waits that have not ended."
        )
    return found
