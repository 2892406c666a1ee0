"""One doctor's session: its patients, its uncertainties, and what counts as a cost."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from cliniccore import clinic as general
from cliniccore.clinic.staff import PHYSICIAN
from cliniccore.clock import DAY, ClockTime, exact_clock, parse_clock
from cliniccore.errors import InputError
from cliniccore.files import FilePath
from cliniccore.settings import (
    Name,
    Number,
    Probability,
    Settings,
    Whole,
    distinct_names,
    from_file,
)
from cliniccore.shares import interleave
from cliniccore.sim.distributions import Delay, Distribution, Duration, Lateness
from cliniccore.wording import counted

MAX_PATIENTS = 500
PASSES = 3  # booked patients who may be taken ahead of a walk-in
CONSULTATION = "consultation"
_Weight = Annotated[Number, Field(ge=0, le=1e6)]


class Cost(Settings):
    """What a search for appointment times minimises. Only the ratios of the prices matter.

    Attributes
    ----------
    wait, idle, overtime
        The price of a minute of a patient's waiting, of the doctor's idle time, and of work after
        closing.
    per
        Whether a session's cost is divided by the patients seen.
    idle_until
        Whether the doctor counts as idle until closing, or only until the last patient leaves.
    """

    wait: _Weight = 1
    idle: _Weight = 1
    overtime: _Weight = 1.5
    per: Literal["patient", "session"] = "patient"
    idle_until: Literal["close", "last_patient"] = "close"


class PatientClass(Settings):
    """Some of the booked patients, such as the new ones.

    Attributes
    ----------
    name
        Results and ``order`` refer to it by this.
    count
        How many are booked.
    service, no_show, lateness
        By default the clinic's.
    """

    name: Name
    count: Annotated[Whole, Field(ge=1, le=MAX_PATIENTS)]
    service: Duration | None = None
    no_show: Probability | None = None
    lateness: Lateness | None = None


class Clinic(Settings):
    """One doctor's session.

    Attributes
    ----------
    patients
        How many are booked (P).
    session_minutes
        From opening to closing (L).
    service
        How long a consultation takes. It may be left out if every class has its own, and nobody
        walks in.
    no_show
        The chance that a booked patient does not come (PN).
    walk_in
        The walk-ins expected for each booked patient (PW).
    convention
        ``gpdr`` queues patients as the paper of Zhang and others does, to reproduce its tables.
    cost
        The prices of waiting, idle time and overtime.
    lateness
        Minutes after the appointment at which patients arrive. Negative is early.
    doctor_late
        Minutes after opening at which the doctor starts.
    classes
        Up to 20 kinds of booked patient, whose counts add up to ``patients``.
    opens
        With it, times are shown, and may be given, as clock times.
    """

    patients: Annotated[Whole, Field(ge=1, le=MAX_PATIENTS)]
    session_minutes: Annotated[Number, Field(gt=0, le=1440)]
    service: Duration | None = None
    no_show: Probability = 0
    walk_in: Annotated[Number, Field(ge=0, le=10)] = 0
    convention: Literal["standard", "gpdr"] = "standard"
    cost: Cost = Cost()
    lateness: Lateness | None = None
    doctor_late: Delay | None = None
    classes: Annotated[tuple[PatientClass, ...], Field(max_length=20)] = ()
    opens: ClockTime | None = None

    def _sentence(self) -> str:
        return (
            f"One doctor's session of {self.session_minutes:g} minutes, with "
            f"{counted(self.patients, 'patient')} booked, who take {self.service_mean:.3g} minutes "
            "on average."
        )

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        distinct_names("class", self.classes)
        if (total := sum(group.count for group in self.groups)) != self.patients:
            raise InputError(
                f"the classes' counts add up to {total}, but patients is {self.patients}. "
                "Make them agree."
            )
        if any(group.service is None for group in self.groups):
            raise InputError("service is missing. Add it to the clinic, or to every class.")
        if self.walk_in and self.service is None:
            raise InputError("walk-ins need the clinic's own service. Add it.")
        if self.service_mean <= 0:
            raise InputError("consultations take no time. Give service a mean above 0.")
        return self

    @property
    def groups(self) -> tuple[PatientClass, ...]:
        """The classes with the clinic's values filled in; one class if there are none."""
        shared = {"service": self.service, "no_show": self.no_show, "lateness": self.lateness}
        return tuple(
            group.model_copy(update={k: v for k, v in shared.items() if getattr(group, k) is None})
            for group in self.classes or [PatientClass(name="patient", count=self.patients)]
        )

    @property
    def service_mean(self) -> float:
        """M, over all booked patients."""
        return sum(share * service.expected for share, service in self._mix())

    @property
    def service_sd(self) -> float:
        """V, over all booked patients."""
        mean = self.service_mean
        return math.sqrt(
            sum(share * (s.deviation**2 + (s.expected - mean) ** 2) for share, s in self._mix())
        )

    def _mix(self) -> list[tuple[float, Distribution]]:
        return [(g.count / self.patients, g.service) for g in self.groups if g.service]

    @property
    def punctual(self) -> bool:
        return all(group.lateness is None for group in self.groups)

    @property
    def opening(self) -> float | None:
        """Opening time in minutes after midnight, if it is given."""
        return None if self.opens is None else parse_clock(self.opens)

    def to_clinic(
        self, times: Sequence[float] | None = None, order: Sequence[str] | None = None
    ) -> general.Clinic:
        """The same session as a `clinicopt.Clinic`, without its prices.

        ``times``, in minutes from opening, become its template. With no ``opens``, it is 08:00.
        """
        if self.convention == "gpdr" and (self.walk_in or not self.punctual):
            raise InputError(
                "the gpdr convention keeps the doctor idle while a patient waits, which a clinic "
                'cannot say. Set convention = "standard".'
            )
        opening = parse_clock(self.opens or "08:00") % DAY
        closing = opening + max(self.session_minutes, 1e-6)
        types = [
            _seen_once(
                g.name,
                g.service,
                share=g.count / self.patients,
                no_show=g.no_show,
                lateness=g.lateness,
            )
            for g in self.groups
        ]
        if self.walk_in:
            name, rate = "walk-in", 60 * self.walk_in * self.patients / self.session_minutes
            while name in (group.name.casefold() for group in self.groups):
                name += " (unbooked)"
            types.append(_seen_once(name, self.service, walk_ins_per_hour=rate))
        clinic = general.Clinic(
            opens=exact_clock(opening),
            closes=exact_clock(closing - DAY * (closing > DAY)),
            physicians=1,
            physician_late=self.doctor_late,
            types=types,
            calling={PHYSICIAN: general.Calling(by="TY", queues=True, max_passes=PASSES)},
        )
        if times is None:
            return clinic
        kinds = order or [self.groups[k].name for k in interleave([g.count for g in self.groups])]
        if not len(times) == len(kinds) == self.patients:
            raise InputError(f"give a time and a class for each of the {self.patients} patients.")
        # A template has no slot at closing time itself.
        last = self.session_minutes - 1 / 60
        minutes = (min(time, last) if time <= self.session_minutes else time for time in times)
        return clinic.replace(template=[*map(general.Slot, minutes, kinds)])


def _seen_once(name: str, service: Any, **how: Any) -> general.PatientType:
    step = general.Step(name=CONSULTATION, resource=PHYSICIAN, duration=service)
    return general.PatientType(name=name, steps=(step,), **how)


def read_clinic(path: FilePath) -> Clinic:
    """Read one doctor's session from a TOML file."""

    def session(**keys: Any) -> Clinic:
        if "types" in keys:
            raise InputError(
                "this describes a whole clinic, and not one doctor's session. To book its lists by "
                "a rule, use lay-out; in Python, apptrules.lay_out(clinicopt.read_clinic(path))."
            )
        return Clinic(**keys)

    return from_file(path, session)
