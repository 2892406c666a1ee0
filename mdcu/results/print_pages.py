"""A plan on paper: a page for each day, and one for each nurse's day."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from cliniccore.clock import clock_of_day
from cliniccore.tables.workbook import Page
from mdcu.engine.numbering import leaves_at
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Patient
from mdcu.results.visit_tables import NurseTask, Seat, tasks_of, work_list
from mdcu.results.wording import day_name, nurse_name, nurses_of, place_name

About = dict[str, dict[str, str | None]]  # by patient, the cells that say who and what
_IDENTITY = re.compile(
    r"\b(mrn|nhs|dob|birth|(hospital|record|patient) (id|no|number))\b"
    r"|^(id|(sur|first |last |patient |full )?name)$",
    re.I,
)
_TASKS = {"set-up": "Set up", "check": "Check", "finishing": "Finish"}


def pages_of(
    seats: Sequence[Seat], patients: Sequence[Patient], unit: Unit
) -> dict[str, list[Page]]:
    about, by_day = {p.patient: _about(p) for p in patients}, defaultdict(list)
    for seat in sorted(
        seats, key=lambda seat: (seat.booked.day, seat.booked.start, seat.booked.bed)
    ):
        by_day[seat.booked.day].append(seat)
    days = [_Day(day, own, about, unit) for day, own in by_day.items()]
    return {
        "Day by day": _alike([day.page() for day in days]),
        "Nurse tasks": _alike([page for day in days for page in day.nurses()]),
        "Pharmacy by day": _alike([*_mixing(seats, about, unit)]),
    }


def _about(patient: Patient) -> dict[str, str | None]:
    """With any column of the list by which staff would check that they have the right person."""
    details = (patient.details or {}).items()
    identity = {f"{heading} ": text for heading, text in details if _IDENTITY.search(heading)}
    return {
        "Patient": patient.patient,
        **identity,
        "Treatment": patient.treatment or patient.regimen,
    }


def _mixing(seats: Sequence[Seat], about: About, unit: Unit) -> Iterator[Page]:
    drugs = work_list("mix", seats, unit)
    for day, own in drugs.groupby("day") if len(drugs) else ():
        rows = (
            {
                "From": row["start"],
                "Until": row["end"],
                "Mixer": row["mixer"],
                **about[row["patient"]],
            }
            | {"Needed by": row["needed_by"], "Expires": row.get("expires")}
            for row in own.to_dict("records")
        )
        yield Page(f"Pharmacy: {day_name(unit, day)}", pd.DataFrame(rows))


def _alike(pages: list[Page]) -> list[Page]:
    """The pages share their columns' widths, so a column goes only if no page needs it."""
    used = {name for page in pages for name in page.table.dropna(axis="columns", how="all")}
    fullest = max((page.table.columns for page in pages), key=len, default=())
    columns = [name for name in dict.fromkeys([*fullest, *sorted(used)]) if name in used]
    return [Page(heading, table.reindex(columns=columns)) for heading, table in pages]


class _Day:
    def __init__(self, day: int, seats: list[Seat], about: About, unit: Unit) -> None:
        self._day, self._seats, self._about, self._unit = day, seats, about, unit
        self._title = day_name(unit, day)

    def _clock(self, minutes: float | None) -> str | None:
        return None if minutes is None else clock_of_day(self._unit.opening_on(self._day) + minutes)

    def _place(self, seat: Seat) -> str:
        return place_name(self._unit, seat.booked.bed)

    def _nurse(self, number: int) -> str:
        return nurse_name(self._unit, number)

    def page(self) -> Page:
        rows = [
            {
                "From": self._clock(a.start),
                "Until": self._clock(a.end),
                **self._about[a.patient],
                "Where": self._place(seat),
                "With": nurses_of(self._unit, a),
                "Blood test": self._clock(a.blood_start),
                "Oncologist": self._clock(a.consult_start),
            }
            for seat in self._seats
            if (a := seat.booked)
        ]
        return Page(self._title, pd.DataFrame(rows))

    def nurses(self) -> Iterator[Page]:
        by_nurse: dict[int, list[tuple[NurseTask, Seat | None]]] = defaultdict(list)
        for seat in self._seats:
            for task in self._tasks(seat):
                by_nurse[task.nurse].append((task, seat))
        for nurse, own in sorted(by_nurse.items()):
            own += [
                (NurseTask("Break", nurse, *span), None)
                for span in self._unit.duty_of(nurse, self._day).breaks
            ]
            rows = [
                self._row(task, seat) for task, seat in sorted(own, key=lambda pair: pair[0][2:])
            ]
            yield Page(f"{self._nurse(nurse)}: {self._title}", pd.DataFrame(rows))

    def _tasks(self, seat: Seat) -> Iterator[NurseTask]:
        a, tasks = seat.booked, list(tasks_of(seat, self._unit))
        yield from (
            task._replace(task=_TASKS[task.task]) for task in tasks if task.begin < task.end
        )
        if self._unit.same_nurse and a.setup_nurse != a.finish_nurse:
            when = max(tasks[0].end, min(leaves_at(a, self._unit), tasks[-1].begin))
            yield NurseTask(
                f"Hand over to {self._nurse(a.finish_nurse)}", a.setup_nurse, when, when
            )
            yield NurseTask(
                f"Take over from {self._nurse(a.setup_nurse)}", a.finish_nurse, when, when
            )

    def _row(self, task: NurseTask, seat: Seat | None) -> dict[str, Any]:
        about = self._about[seat.booked.patient] if seat else {"Patient": None, "Treatment": None}
        return {
            "From": self._clock(task.begin),
            "Until": self._clock(task.end) if task.begin < task.end else None,
            "Task": task.task,
            **{name: text for name, text in about.items() if name != "Treatment"},
            "Where": seat and self._place(seat),
            "Treatment": about["Treatment"],
        }
