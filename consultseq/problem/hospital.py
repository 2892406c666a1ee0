"""The hospital: doctors who share one waiting room, test rooms, and who comes when."""

import math
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from cliniccore import clinic as general
from cliniccore.clinic import Clinic
from cliniccore.clinic.staff import PHYSICIAN
from cliniccore.clock import DAY, ClockTime, format_clock, parse_clock
from cliniccore.errors import InputError, unknown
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
from cliniccore.sim.distributions import Duration, Lateness

FIRST, SECOND = "first consultation", "second consultation"
_Servers = Annotated[Whole, Field(ge=1, le=100)]
_Rate = Annotated[Number, Field(ge=0, le=200)]


class Room(Settings):
    """A test room, which takes patients in order of arrival.

    Attributes
    ----------
    name
        Routes refer to it by this.
    service
        How long a test takes.
    servers
        How many tests can go on at once.
    result_delay
        Minutes from the end of a test to its result.
    """

    name: Name
    service: Duration
    servers: _Servers = 1
    result_delay: Annotated[Number, Field(ge=0, le=1440)] = 0


class Route(Settings):
    """The rooms visited, in order, between the two consultations. With none, there is no second."""

    rooms: tuple[Name, ...]
    probability: Probability


class PatientType(Settings):
    """What booked patients, or walk-ins, go through.

    Attributes
    ----------
    first, second
        How long the consultation takes, before the tests and after them.
    routes
        Each has the ``rooms`` that are visited, in order, and a ``probability``. With no rooms,
        there is no second consultation.
    """

    first: Duration
    second: Duration
    routes: Annotated[tuple[Route, ...], Field(min_length=1, max_length=200)]

    @model_validator(mode="after")
    def _routes_are_complete(self) -> Self:
        if not math.isclose(total := sum(r.probability for r in self.routes), 1, abs_tol=1e-6):
            raise InputError(f"the route probabilities sum to {total:g}. Make them sum to 1.")
        return self


class Hospital(Settings):
    """One session of a waiting room that booked patients, walk-ins and those back from tests share.

    Attributes
    ----------
    opens, reception_closes
        Walk-ins arrive between these times.
    services_start
        When the doctors and the test rooms start.
    appointments
        Up to 1,000 clock times, in order.
    scheduled, walk_in
        The consultations and tests of booked patients, and of walk-ins.
    rooms
        Up to 50 test rooms.
    doctors
        They share the queues.
    walk_ins_per_hour
        One rate, or one for each hour from opening.
    lateness
        Minutes after the appointment at which booked patients arrive. Negative is early.
    no_show
        The chance that a booked patient does not come.
    booking_window
        The two times between which ``retime`` may book. By default the first and last appointment.
    """

    opens: ClockTime
    reception_closes: ClockTime
    services_start: ClockTime
    appointments: Annotated[tuple[ClockTime, ...], Field(max_length=1000)]
    scheduled: PatientType
    walk_in: PatientType
    rooms: Annotated[tuple[Room, ...], Field(max_length=50)] = ()
    doctors: _Servers = 1
    walk_ins_per_hour: tuple[_Rate, ...] = (0,)
    lateness: Lateness | None = None
    no_show: Probability = 0
    booking_window: tuple[ClockTime, ClockTime] | None = None

    def _sentence(self) -> str:
        return (
            f"A session that opens at {self.opens}, and takes patients in until "
            f"{self.reception_closes}."
        )

    @field_validator("walk_ins_per_hour", mode="before")
    @classmethod
    def _one_rate(cls, value: object) -> object:
        return [value] if isinstance(value, int | float) else value

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        distinct_names("room", self.rooms)
        names = [room.name for room in self.rooms]
        for key, patients in (("scheduled", self.scheduled), ("walk_in", self.walk_in)):
            for number, route in enumerate(patients.routes, start=1):
                for room in route.rooms:
                    if room not in names:
                        raise InputError(f"{key}, route {number}: {unknown('room', room, names)}")
                if len(set(route.rooms)) < len(route.rooms):
                    raise InputError(f"{key}, route {number}: a room is listed twice. Remove one.")
        if self.reception_closes <= self.opens or self.services_start < self.opens:
            raise InputError("reception_closes and services_start must follow opens. Correct them.")
        hours = math.ceil((parse_clock(self.reception_closes) - self.opening) / 60)
        if len(self.walk_ins_per_hour) not in (1, hours):
            raise InputError(f"walk_ins_per_hour needs one rate, or {hours}: one for each hour.")
        if list(self.appointments) != sorted(self.appointments):
            raise InputError("appointments are out of order. Sort them, on the 24-hour clock.")
        first, last = self.booking_window or (self.opens, "24:00")
        if any(not first <= time <= last for time in self.appointments):
            raise InputError(f"appointments must lie between {first} and {last}. Move them.")
        if not self.appointments and not any(self.walk_ins_per_hour):
            raise InputError("nobody comes. Give appointments or walk_ins_per_hour.")
        return self

    @property
    def opening(self) -> float:
        """Opening time in minutes after midnight."""
        return parse_clock(self.opens)

    def to_clinic(
        self, by: str = "arrival", *, display: int = 1, max_wait: float | None = None
    ) -> general.Clinic:
        """The same session as a `clinicopt.Clinic`, whose doctors call ``by`` a formula.

        A hospital has no closing time, so the clinic closes an hour after the last time it names.
        """
        last = max(self.reception_closes, self.services_start, *self.appointments[-1:])
        closing = min(parse_clock(last) + 60, self.opening + DAY)
        resources = [general.Resource(name=_resource(r), count=r.servers) for r in self.rooms]
        names = [PHYSICIAN, *(resource.name for resource in resources)]
        shifts = [general.Shift(resource=name, start=self.services_start) for name in names]
        booked = {"share": 1, "no_show": self.no_show, "lateness": self.lateness}
        walking = {
            "walk_ins_per_hour": self.walk_ins_per_hour,
            "walk_ins_until": self.reception_closes,
        }
        calling = general.Calling(by=by, display=display, max_wait=max_wait, queues=True)
        return general.Clinic(
            opens=self.opens,
            closes=format_clock(closing - DAY * (closing > DAY)),
            physicians=self.doctors,
            pooled=True,
            resources=resources,
            shifts=shifts if self.services_start != self.opens else (),
            types=[
                self._type("scheduled", self.scheduled, booked),
                self._type("walk-in", self.walk_in, walking),
            ],
            calling={PHYSICIAN: calling},
            template=[general.Booking(time=time, type="scheduled") for time in self.appointments],
        )

    def _type(self, name: str, patients: PatientType, how: dict[str, Any]) -> general.PatientType:
        steps = [
            general.Step(name=FIRST, resource=PHYSICIAN, duration=patients.first),
            general.Step(
                name=SECOND, resource=PHYSICIAN, duration=patients.second, needs_results=True
            ),
            *(
                general.Step(
                    name=r.name,
                    resource=_resource(r),
                    duration=r.service,
                    result_delay=r.result_delay,
                )
                for r in self.rooms
            ),
        ]
        routes = [
            general.Route(
                steps=(FIRST, *r.rooms, SECOND) if r.rooms else (FIRST,), probability=r.probability
            )
            for r in patients.routes
        ]
        return general.PatientType(name=name, steps=tuple(steps), routes=tuple(routes), **how)


def _resource(room: Room) -> str:
    return f"{room.name} (room)" if room.name.casefold() == PHYSICIAN else room.name


def read_hospital(path: FilePath) -> Hospital:
    """Read a hospital from a TOML file."""

    def hospital(**keys: Any) -> Hospital:
        if "types" in keys:
            raise InputError(
                "this describes a whole clinic, which only compare and evolve take. In Python, "
                "read it with clinicopt.read_clinic."
            )
        return Hospital(**keys)

    return from_file(path, hospital)


def read_either(path: FilePath) -> Hospital | Clinic:
    """A hospital, or a whole clinic."""
    return from_file(path, lambda **keys: (Clinic if "types" in keys else Hospital)(**keys))
