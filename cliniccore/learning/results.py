"""A clinic that has been learnt, and how a clinic did beside a log."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore.clinic import Clinic, Slot
from cliniccore.clinic.template import slots_in, template_frame
from cliniccore.clock import clock_of_day
from cliniccore.errors import InputError, listing, unknown
from cliniccore.files import FilePath
from cliniccore.headings import Headings
from cliniccore.learning import measures as m
from cliniccore.learning import plots
from cliniccore.learning.findings import Finding
from cliniccore.learning.headings import LEARNT
from cliniccore.learning.judging import FAILS, HOLDS, MAIN, UNCLEAR, Check
from cliniccore.learning.lengths import Length
from cliniccore.learning.writing import naming_template
from cliniccore.results import Result, as_table
from cliniccore.saving import check_file_name, finishes_first, saved_at, write_text
from cliniccore.statistics import as_columns
from cliniccore.tables import write_table
from cliniccore.wording import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WORDS = {
    m.STAY: "the stay",
    m.WAIT: "waiting",
    m.FINISH: "the finishing time",
    m.STEP_WAIT: "the wait for {}",
    m.LENGTH: "the length of {}",
    m.CAME: "patients a day",
    m.NO_SHOWS: "the share of no-shows",
    m.GAVE_UP: "the share who give up",
    m.ROOM: "the waiting room at {}",
    m.IDLE: "idle minutes at {} with a patient waiting",
}
_PLOTS = {"waits": (m.STAY, m.WAIT, m.STEP_WAIT), "lengths": (m.LENGTH,), "waiting_room": (m.ROOM,)}


def _name(check: Check) -> str:
    return _WORDS[check.measure].format(check.of)


class Validation(Result):
    """A clinic beside some ``days`` of a log. It ``holds`` if no check fails."""

    FORMAT: ClassVar[str] = "clinicopt.validation"

    holds: bool
    days: int
    checks: tuple[Check, ...]
    causes: tuple[str, ...]

    def summary(self) -> str:
        failed = [check for check in self.checks if check.verdict == FAILS]
        main = {check.measure: check for check in self.checks if check.measure in MAIN}
        days = counted(self.days, "day")
        if failed:
            wrong = {
                "the waiting room" if c.measure == m.ROOM else _name(c): 0
                for c in failed
                if c.measure != m.IDLE or len(failed) == 1
            }
            holding = [_name(check) for check in main.values() if check.verdict == HOLDS]
            verdict = (
                "does not hold"
                if not main or any(c.measure in MAIN for c in failed)
                else "holds only in part"
            )
            text = (
                f"The model {verdict} on {days} of the log. It is wrong about "
                f"{listing([*wrong], 5)}."
            )
            text += f" It is right about {listing(holding)}." * bool(holding)
        elif m.STAY not in main:
            text = (
                f"The log cannot test the model's waiting. On {days}, only the lengths of its "
                "steps and its number of patients were checked, and they hold."
            )
        elif main[m.STAY].verdict == UNCLEAR:
            text = f"Nothing speaks against the model, but {days} are too few to tell."
        elif unclear := [_name(check) for check in main.values() if check.verdict == UNCLEAR]:
            text = (
                f"The model holds on {days} of the log, which are too few to test "
                f"{listing(unclear)}."
            )
        else:
            text = f"The model holds on {days} of the log, in all {len(self.checks)} measures."
        if stay := main.get(m.STAY):
            text += (
                f" Patients stayed {stay.observed.mean:.1f} minutes, and the model gives "
                f"{stay.simulated.mean:.1f}; "
                f"chance alone moves that by up to {stay.simulated.half_width:.1f} minutes."
            )
        return text + "".join(f" {cause}" for cause in self.causes[:2])

    def _rows(self, *measures: str) -> pd.DataFrame:
        rows = (
            as_columns(vars(check)) | {"measure": _name(check)}
            for check in self.checks
            if check.measure in measures
        )
        return pd.DataFrame(rows)

    def _headings(self) -> Headings:
        return LEARNT

    def to_frame(self) -> pd.DataFrame:
        """Each check but those of the waiting room. Times are minutes."""
        frame = self._rows(*(measure for measure in _WORDS if measure != m.ROOM))
        if (finish := frame["measure"] == _WORDS[m.FINISH]).any():
            hour = 60 * (frame.loc[finish, ["observed", "simulated"]].to_numpy().min() // 60)
            frame.loc[finish, ["observed", "simulated"]] -= hour
            frame.loc[finish, "measure"] += f", after {clock_of_day(hour)}"
        return frame.drop(columns="of")

    def tables(self) -> dict[str, pd.DataFrame]:
        room = self._rows(m.ROOM)
        hours = (
            {"Waiting room": room.drop(columns="measure").rename(columns={"of": "hour"})}
            if len(room)
            else {}
        )
        return {"Checks": self.to_frame()} | hours

    def plot(self, kind: str | None = None, *, ax: Axes | None = None) -> Axes:
        """The ``waits``, the ``lengths`` of steps or the ``waiting_room``, in log and model."""
        drawable = [name for name, measures in _PLOTS.items() if len(self._rows(*measures))]
        if (kind := kind or drawable[0]) not in drawable:
            raise InputError(unknown("plot", kind, drawable))
        draw = plots.waiting_room if kind == "waiting_room" else plots.side_by_side
        return draw(self._rows(*_PLOTS[kind]), ax)


class LearntClinic(Result):
    """A ``clinic`` learnt from all of a log's days.

    ``validation`` tests one that was learnt in the same way without the latest days; it is None if
    there are too few. ``limits`` say what the log cannot tell, and ``text`` is the clinic's file.
    """

    FORMAT: ClassVar[str] = "clinicopt.learnt_clinic"

    clinic: Clinic
    validation: Validation | None
    days: int
    visits: int
    findings: tuple[Finding, ...]
    lengths: tuple[Length, ...]
    limits: tuple[str, ...]
    drifts: tuple[str, ...]
    flagged: dict[str, int]
    text: str

    @property
    def template(self) -> tuple[Slot, ...]:
        """The template in use today."""
        return slots_in(self.clinic, None)[0]

    def summary(self) -> str:
        verdict = "The model is untested: the log has too few days to hold some out."
        if self.validation:
            verdict = self.validation.summary().replace(" of the log", " that it had not seen", 1)
        if self.drifts and "drifted" not in verdict:
            verdict = f"{self.drifts[0]} {verdict}"
        return (
            f"{verdict} It was learnt from {counted(self.visits, 'visit')} on "
            f"{counted(self.days, 'day')}."
        )

    def _headings(self) -> Headings:
        return LEARNT

    def to_frame(self) -> pd.DataFrame:
        """What was inferred, and from how many observations."""
        return as_table(self.findings)

    def tables(self) -> dict[str, pd.DataFrame]:
        lengths = [
            {"type": one.type, "step": one.step, "observations": one.observations}
            | {
                "distribution": one.duration.distribution,
                "mean": one.duration.expected,
                "sd": one.duration.deviation,
                "misfit_share": one.distance,
            }
            for one in self.lengths
        ]
        tables = {
            "Findings": self.to_frame(),
            **(self.validation.tables() if self.validation else {}),
            "Lengths": pd.DataFrame(lengths),
            "Template": template_frame(self.clinic, self.template),
            "Limits": pd.DataFrame({"limit": self.limits}),
        }
        return {name: table for name, table in tables.items() if len(table)}

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Each step's fitted length beside the log's. The validation has plots of its own."""
        return plots.fits(self.lengths, ax)

    @finishes_first
    def write_clinic(self, path: FilePath) -> list[Path]:
        """Write the commented clinic file, and today's template beside it. Give their paths."""
        check_file_name(path, ".toml")
        template = template_beside(path)
        if self.template:
            write_table(template_frame(self.clinic, self.template), template)
        # If the template had to take another name, the clinic must not name the old one.
        template = saved_at(template)
        write_text(path, naming_template(self.text, template.name))
        return [saved_at(path), template] if self.template else [saved_at(path)]


def template_beside(path: FilePath) -> Path:
    return Path(path).with_name(f"{Path(path).stem}-template.csv")
