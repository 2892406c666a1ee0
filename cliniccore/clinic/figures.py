"""How a clinic runs, as plain data. Times are minutes, and each figure has its interval."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from pydantic import BaseModel, ConfigDict

from cliniccore.clinic.clinic import Clinic
from cliniccore.clinic.staff import PHYSICIAN
from cliniccore.clinic.tally import Tally
from cliniccore.clinic.template import Slot
from cliniccore.clock import DAY, format_clock
from cliniccore.statistics import Estimate, as_columns

_EMPTY_ROOM = 0.05  # patients; with fewer, an hour in which the clinic is closed is not shown
_RARE = 0.005  # arrivals in a day, likewise


@dataclass(frozen=True)
class StepFigures:
    """The wait for a step, which includes any wait for results."""

    name: str
    wait: Estimate
    wait_p90: Estimate


@dataclass(frozen=True)
class TypeFigures:
    """``stay`` is None if nobody of the type finished."""

    name: str
    seen: Estimate
    stay: Estimate | None
    wait: Estimate
    wait_p90: Estimate
    wait_once_due: Estimate
    gave_up_share: Estimate
    steps: tuple[StepFigures, ...]


@dataclass(frozen=True)
class ResourceFigures:
    """``wait`` is for each time in its queue; ``utilisation`` is time busy over time on duty."""

    name: str
    wait: Estimate
    wait_p90: Estimate
    utilisation: Estimate


@dataclass(frozen=True)
class HourFigures:
    """The whole wait of those who arrive in the hour, and the mean number in the waiting room."""

    hour: str
    arrivals: Estimate
    wait: Estimate | None
    wait_p90: Estimate | None
    waiting_room: Estimate


class Figures(BaseModel):
    """A clinic under one template. Each mean pools the patients of all the simulated days."""

    model_config = ConfigDict(frozen=True)

    stay: Estimate
    stay_p90: Estimate
    wait: Estimate
    wait_p90: Estimate
    wait_once_due: Estimate
    overtime: Estimate
    overtime_risk: Estimate
    seen: Estimate
    gave_up_share: Estimate
    waiting_room_peak: Estimate
    waiting_room_peak_p90: Estimate
    types: tuple[TypeFigures, ...]
    steps: tuple[StepFigures, ...]
    resources: tuple[ResourceFigures, ...]
    physicians: tuple[ResourceFigures, ...]
    hours: tuple[HourFigures, ...]
    template: tuple[Slot, ...]
    clinic: Clinic


def figures_of(tally: Tally, clinic: Clinic, template: tuple[Slot, ...]) -> Figures:
    def waits(*owner: Any) -> tuple[Estimate, Estimate]:
        return tally.mean(("wait", *owner)), tally.tail(("wait", *owner))

    def steps(names: list[str], *owner: str) -> tuple[StepFigures, ...]:
        taken = (name for name in names if tally.has(("wait", *owner, "step", name)))
        return tuple(StepFigures(name, *waits(*owner, "step", name)) for name in taken)

    def staff(name: str, *owner: Any) -> ResourceFigures:
        return ResourceFigures(name, *waits(*owner), tally.mean(("use", *owner)))

    types = (
        TypeFigures(
            kind.name,
            tally.mean(("seen", *owner)),
            tally.mean(("stay", *owner)) if tally.has(("stay", *owner)) else None,
            *waits(*owner),
            tally.mean(("wait_once_due", *owner)),
            tally.share(("gave_up", *owner)),
            steps([step.name for step in kind.steps], *owner),
        )
        for kind in clinic.types
        if tally.has(("wait", *(owner := ("type", kind.name))))
    )
    physicians = enumerate(clinic.names_of(PHYSICIAN), start=1)
    return Figures(
        **{name: tally.mean((name,)) for name in _PLAIN},
        stay_p90=tally.tail(("stay",)),
        wait_p90=tally.tail(("wait",)),
        overtime_risk=tally.share(("overtime_risk",)),
        gave_up_share=tally.share(("gave_up",)),
        waiting_room_peak=tally.mean(("room_peak",)),
        waiting_room_peak_p90=tally.tail(("room_peak",)),
        types=tuple(types),
        steps=steps([*dict.fromkeys(step.name for kind in clinic.types for step in kind.steps)]),
        resources=tuple(staff(name, "resource", name) for name in clinic.counts),
        physicians=tuple(
            staff(name, PHYSICIAN, n) for n, name in physicians if tally.has(("use", PHYSICIAN, n))
        ),
        hours=_hours(tally, clinic),
        template=template,
        clinic=clinic,
    )


_PLAIN = ("stay", "wait", "wait_once_due", "overtime", "seen")


def _hours(tally: Tally, clinic: Clinic) -> tuple[HourFigures, ...]:
    found, early = [], min(2, int((DAY - clinic.open_minutes) // 60))
    first = int(clinic.opening // 60) - early
    for hour in range(first, first + 24):
        owner = ("hour", hour % 24)
        arrivals, room = tally.mean(("arrivals", *owner)), tally.mean(("room", *owner))
        is_open = clinic.opening - 60 < 60 * hour < clinic.opening + clinic.open_minutes
        shown = is_open or room.mean >= _EMPTY_ROOM or arrivals.mean >= _RARE
        if shown and tally.has(("room", *owner)):
            key = ("wait", *owner)
            wait, tail = (tally.mean(key), tally.tail(key)) if tally.has(key) else (None, None)
            found.append(HourFigures(format_clock(60 * (hour % 24)), arrivals, wait, tail, room))
    return tuple(found)


def frame_of(rows: Any, first: str, *without: str) -> pd.DataFrame:
    """A table of figures, whose names stand in the column ``first``."""
    blank = Estimate(float("nan"), float("nan"))
    cells = (
        {k: blank if v is None else v for k, v in vars(row).items() if k not in without}
        for row in rows
    )
    return pd.DataFrame(map(as_columns, cells)).rename(columns={"name": first})
