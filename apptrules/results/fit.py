"""What was learnt from a log, and the clinic file that follows from it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import computed_field

from apptrules.problem.clinic import MAX_PATIENTS, Clinic, PatientClass
from apptrules.results import plots
from apptrules.results.headings import FITS
from cliniccore.errors import InputError, real_number, whole_number
from cliniccore.files import FilePath
from cliniccore.headings import Headings
from cliniccore.logs.log import LARGE_SHARE, caution_for
from cliniccore.logs.problems import UNUSABLE, Problem
from cliniccore.results import Result
from cliniccore.saving import check_file_name, write_text
from cliniccore.shares import apportion
from cliniccore.sim.fitting import Candidate
from cliniccore.wording import counted

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Flag:
    """A row of the log that deserves a look, whether it was ``used``, and what it ``held``."""

    row: int
    problem: str
    minutes: float | None
    used: bool
    held: str = ""


@dataclass(frozen=True)
class Group:
    """All patients or one class: the durations fitted, and the candidates, closest first."""

    name: str
    rows: int
    booked: int
    no_show: float | None
    candidates: tuple[Candidate, ...]


class Fit(Result):
    """``rows``, ``mean`` and ``cv`` cover every usable duration, outliers included.

    A log of statuses alone has no ``mean``, ``cv`` or ``distribution``.
    """

    FORMAT: ClassVar[str] = "apptrules.fit"

    rows: int
    mean: float | None
    cv: float | None
    overall: Group
    classes: tuple[Group, ...]
    walk_in: float | None
    flags: tuple[Flag, ...]
    histogram: tuple[tuple[int, ...], tuple[float, ...]]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def distribution(self) -> str | None:
        """The name of the closest candidate."""
        return next((c.service.distribution for c in self.overall.candidates), None)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def no_show(self) -> float | None:
        return self.overall.no_show

    def summary(self) -> str:
        problems = Counter(flag.problem for flag in self.flags)
        lost = sum(problems[problem.words] for problem in UNUSABLE)
        unknown, parts = problems[Problem.UNKNOWN_STATUS.words], []
        if caution := caution_for(lost, lost + self.rows):
            parts.append(caution)
        if doubt := unknown > LARGE_SHARE * (unknown + self.overall.booked):
            parts.append(f"The status is not known in {counted(unknown, 'row')}.")
        if self.rows:
            parts.append(
                f"{counted(self.rows, 'consultation')} took {self.mean:.2f} minutes on average, "
                f"with a standard deviation of {(self.mean or 0) * (self.cv or 0):.2f} minutes. Of "
                f"the standard curves for such times, the {self.distribution} fits best."
            )
        if self.no_show is not None:
            booked = counted(self.overall.booked, "booked patient")
            parts.append(f"{self.no_show:.1%} of {booked} did not come.")
        if not self.rows:
            parts.append("No durations were read.")
        if lost and not caution:
            parts.append(f"Left out for want of a usable time: {counted(lost, 'row')}.")
        if unknown and not doubt:
            parts.append(f"Not counted, since the status is not known: {counted(unknown, 'row')}.")
        if self.flags:
            parts.append(f"Look at {counted(len(self.flags), 'flagged row')}.")
        return " ".join(parts)

    def _headings(self) -> Headings:
        return FITS

    def to_frame(self) -> pd.DataFrame:
        """One row per class and candidate."""
        import pandas as pd

        frame = pd.DataFrame(
            {"class": group.name, "rows": group.rows, "no_show": group.no_show} | described
            for group in (self.overall, *self.classes)
            for described in [*map(_described, group.candidates)] or [{"booked": group.booked}]
        )
        if self.rows:
            frame = frame.drop(columns="booked", errors="ignore")
        return frame.dropna(axis="columns", how="all")

    def tables(self) -> dict[str, pd.DataFrame]:
        import pandas as pd

        flags = pd.DataFrame(map(vars, self.flags), columns=list(Flag.__match_args__))
        return {"Candidates": self.to_frame(), "Flagged rows": flags}

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """The durations, without outliers, under the three closest candidates.

        For a log of statuses alone, the no-show rate of each class.
        """
        if not self.rows:
            return plots.no_shows(self.to_frame(), ax)
        closest = [candidate.service for candidate in self.overall.candidates[:3]]
        return plots.durations(*self.histogram, closest, self.overall.rows, ax)

    def to_clinic(self, session_minutes: float = 210, patients: int | None = None) -> Clinic:
        """A clinic with these rates. By default it books as many as fill the session."""
        real_number("session_minutes", session_minutes, 1, 1440)
        if not self.rows:
            raise InputError(
                "a clinic needs durations, and the log gave only statuses. Name a duration "
                f"column, or write no_show = {self.no_show or 0:.4g} in a clinic file of your own."
            )
        overall = _settings(self.overall)
        if patients is None:
            patients = min(
                max(1, round(session_minutes / overall["service"].expected)), MAX_PATIENTS
            )
        whole_number("patients", patients, 1, MAX_PATIENTS)
        booked = [group for group in self.classes if group.booked]
        counts = apportion(patients, [group.booked for group in booked]) if booked else []
        classes = [
            PatientClass(name=group.name, count=count, **_settings(group))
            for group, count in zip(booked, counts, strict=True)
            if count
        ]
        return Clinic(
            patients=patients,
            session_minutes=session_minutes,
            walk_in=round(self.walk_in or 0, 4),
            classes=tuple(classes),
            **overall,
        )

    def write_clinic(
        self, path: FilePath, session_minutes: float = 210, patients: int | None = None
    ) -> None:
        """Write `to_clinic` as a TOML file."""
        check_file_name(path, ".toml")
        clinic = self.to_clinic(session_minutes, patients)
        lines = [
            f"Fitted to {counted(self.rows, 'consultation')}. Check patients and session_minutes."
        ]
        if self.classes and (rare := len(self.classes) - len(clinic.classes)):
            lines.append(f"Classes too rare to fill one appointment, and left out: {rare}.")
        write_text(path, "".join(f"# {line}\n" for line in lines) + clinic.to_toml())


def _described(candidate: Candidate) -> dict[str, Any]:
    service = candidate.service
    return {
        "distribution": service.distribution,
        "mean": service.expected,
        "cv": service.deviation / service.expected,
        "distance": candidate.distance,
    }


def _settings(group: Group) -> dict[str, Any]:
    service = next((candidate.service for candidate in group.candidates), None)
    return {"service": service, "no_show": round(group.no_show or 0, 4)}
