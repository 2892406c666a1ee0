"""The result of scheduling: who is booked, who is not and why, and how good that is."""

from __future__ import annotations

import datetime as dt
import math
from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal

import pandas as pd
from pydantic import computed_field

from cliniccore.clock import clock_of_day, format_clock
from cliniccore.errors import InputError, listing, unknown
from cliniccore.headings import Headings
from cliniccore.results import Result
from cliniccore.tables.workbook import Page
from cliniccore.wording import counted
from mdcu.engine.numbering import leaves_at
from mdcu.engine.shape import slots_of
from mdcu.problem.appointments import PLAN_COLUMNS, Appointment
from mdcu.problem.courses import courses_of
from mdcu.problem.services import STEP_NAMES, STEPS
from mdcu.problem.unit import Unit
from mdcu.problem.waiting_time import days_waited, plan_start
from mdcu.problem.waitlist import Waitlist, with_details
from mdcu.results import plots, visit_tables
from mdcu.results.fairness import Fairness
from mdcu.results.headings import PLAN
from mdcu.results.print_pages import pages_of
from mdcu.results.wording import place_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_CHAIR_COLUMNS = ["patient", "day", "start", "end", "bed", "setup_nurse", "finish_nurse"]
_WORK_LISTS = {"blood": "Blood tests", "consult": "Oncologists", "mix": "Pharmacy"}


@dataclass(frozen=True)
class Unscheduled:
    """A patient who is left out, and why."""

    patient: str
    reason: str


@dataclass(frozen=True)
class Change:
    """What replanning did to a visit: ``moved``, ``dropped``, ``cancelled``, ``added``,
    ``postponed`` past the last day, or ``reassigned`` to another bed or nurse at the same time."""

    patient: str
    change: str
    was: Appointment | None
    now: Appointment | None


@dataclass(frozen=True)
class InTurn:
    """The ``patients`` booked, and due dates ``missed``, with no search: as by ``fifo-skip``."""

    patients: int
    missed: int


class Plan(Result):
    """A checked schedule.

    ``bound`` is a proven upper bound on the patients that any plan can book, if the method gives
    one. ``status`` is ``optimal`` if no plan is better by the objective, and else ``feasible``.
    ``value`` is what the plan scores by its ``objective``, and ``value_bound`` bounds that.
    ``missed`` names those who are due and not booked. ``changes`` is given by `replan`.
    ``margin`` is the minutes before closing that `buffers` keeps free. ``put_off`` has the patient
    and day of each delayed visit, and ``locked`` the patients whose times must not change.
    ``in_turn`` is what `solve` sets its search beside.
    """

    FORMAT: ClassVar[str] = "mdcu.plan"

    method: str
    status: Literal["optimal", "feasible"]
    bound: int | None
    objective: str
    value: float
    value_bound: float | None
    seconds: float
    fairness: Fairness | None
    appointments: tuple[Appointment, ...]
    unscheduled: tuple[Unscheduled, ...]
    missed: tuple[str, ...]
    changes: tuple[Change, ...] | None = None
    margin: int = 0
    put_off: tuple[tuple[str, int], ...] = ()
    locked: tuple[str, ...] = ()
    in_turn: InTurn | None = None
    unit: Unit
    waitlist: Waitlist

    @computed_field  # type: ignore[prop-decorator]
    @property
    def scheduled(self) -> int:
        """The number of patients booked."""
        return len({a.patient for a in self.appointments})

    def summary(self) -> str:
        days = sum(bool(self.unit.open_minutes_on(day + 1)) for day in range(self.unit.days))
        text = f"Book {self.scheduled:,} of {counted(len(self.waitlist), 'patient')}"
        if len(self.appointments) > self.scheduled:
            text += f" for {len(self.appointments):,} visits"
        text += f" over {counted(days, 'day' if days == self.unit.days else 'open day')}"
        if left := len(self.unscheduled):
            text += f"; {left:,} {'is' if left == 1 else 'are'} left out"
        text += "." + (self._changed() if self.changes is not None else "")
        if self.missed:
            text += f" Due, and not booked: {listing(self.missed)}."
        if self.unscheduled and not self.appointments:
            [(reason, _)] = Counter(one.reason for one in self.unscheduled).most_common(1)
            return f"{text} The commonest reason: {reason}.{self._proof()}"
        text += self._beside_no_search() + self._on_waiting() + self._on_steps_and_courses()
        return text + (self._proof() if self.changes is None else "")

    def _beside_no_search(self) -> str:
        simple = self.in_turn
        if not simple or not (self.unscheduled or simple.patients < self.scheduled):
            return ""
        more = self.scheduled - simple.patients
        change = f"{abs(more):,} {'fewer' if more > 0 else 'more'}" if more else "as many"
        missing = f", and misses {counted(simple.missed, 'due date')}" * bool(simple.missed)
        return f" Giving each patient in turn the earliest free time books {change}{missing}."

    def _on_waiting(self) -> str:
        if not self.fairness or self.fairness.waiting == "ignore" or not self.unscheduled:
            return ""
        text = " This plan favours those who have waited longest"
        if not (cost := self.fairness.cost_in_patients):
            return f"{text}, and books no fewer for that."
        return (
            f"{text}. One that ignores how long they have waited books "
            f"{counted(cost, 'more patient')}, {self.fairness.capacity:,} in all."
        )

    def _on_steps_and_courses(self) -> str:
        text, unit = "", self.unit
        if unit.blood_tests or unit.oncologists:
            each = (visit_tables.wait_of(seat, unit) for seat in self._seats())
            if waits := [wait for wait in each if wait is not None]:
                text += (
                    f" Between their first step and the chair, patients wait "
                    f"{sum(waits) / len(waits):.0f} minutes on average, and at most {max(waits):g}."
                )
        if unit.open_ended and (later := len(self.still_to_book())):
            text += f" Left for a later plan: {counted(later, 'visit')} after the last day."
        return text

    def _seats(self) -> list[visit_tables.Seat]:
        return visit_tables.seats_of(self.appointments, self.waitlist.patients, self.unit)

    def _proof(self) -> str:
        if self.method == "diary":
            return ""
        if self.objective == "earliest":
            return self._how_early()
        measure = {"minutes": "minutes of treatment", "priority": "priority points"}.get(
            self.objective
        )
        text = f" It comes to {round(self.value, 2):,.10g} {measure}." if measure else ""
        if not self.unscheduled:
            return text
        if self.value_bound is None:
            return f"{text} This method cannot tell how many more would fit."
        verb = "reach" if measure else "book"
        if self.value_bound - self.value < 1e-4:
            return f"{text} No plan can {verb} more."
        return (
            f"{text} No plan can {verb} more than {math.ceil(self.value_bound * 100) / 100:,.10g}."
        )

    def _how_early(self) -> str:
        text = f" The visits' finishing times add up to {self.value:,.0f} opening minutes"
        if self.value_bound is None:
            return text + f"; no plan can book more than {self.bound:,}."
        sooner = "less" if self.value <= self.value_bound else f"under {self.value_bound:,.0f}"
        return text + f"; no plan has {sooner}."

    def _changed(self) -> str:
        counts = Counter(kind for _, kind in {(c.patient, c.change) for c in self.changes or ()})
        kinds = [
            k
            for k in ("moved", "dropped", "postponed", "cancelled", "added")
            if counts[k] or k == "moved"
        ]
        listed = ", ".join(f"{counts[kind]:,} {kind}" for kind in kinds)
        text = f" Patients whose bookings change: {listed}."
        if others := counts["reassigned"]:
            text = f"{text} Another place or nurse, at the same time, is given to {others:,}."
        return text

    def _patients(self) -> pd.DataFrame:
        """Everyone on the list, indexed by identifier."""
        patients, slot = self.waitlist.patients, self.unit.slot_minutes
        start, booked = plan_start(self.unit, self.waitlist), {a.patient for a in self.appointments}
        firsts = [course[0] for course in courses_of(patients, self.unit).values()]
        columns = {
            "treatment": [p.treatment for p in patients],
            "treatment_minutes": [
                slot * sum(slots_of(m, self.unit) for m in v[:3]) for v in firsts
            ],
            "days_waited": pd.array([days_waited(p, start) for p in patients], dtype="Int64"),
            "booked": pd.array([p.patient in booked for p in patients], dtype="bool"),
        }
        return pd.DataFrame(columns, index=[p.patient for p in patients])

    def _described(self, frame: pd.DataFrame, *columns: str) -> pd.DataFrame:
        details = self._patients()[list(columns)].dropna(axis="columns", how="all")
        frame = frame.join(details, on="patient") if len(frame) else frame
        return with_details(frame, self.waitlist, PLAN_COLUMNS)

    def _headings(self) -> Headings:
        return PLAN

    def to_frame(self) -> pd.DataFrame:
        """One row per appointment, with clock times and dates."""
        unit, booked = self.unit, self.appointments
        frame = pd.DataFrame(map(vars, booked), columns=_CHAIR_COLUMNS)
        for column in ("start", "end"):
            frame[column] = [format_clock(unit.opening_on(a.day) + vars(a)[column]) for a in booked]
        if unit.roster:
            for column in ("setup_nurse", "finish_nurse"):
                frame[column] = [unit.nurse_names[number - 1] for number in frame[column]]
        if unit.chairs:
            frame.insert(5, "place", ["bed" if a.bed <= unit.beds else "chair" for a in booked])
        if unit.start_date:
            frame.insert(2, "date", [unit.date_of(a.day) for a in booked])
        if len(booked) > self.scheduled:
            frame.insert(1, "visit", frame.groupby("patient")["day"].rank().astype(int))
        if any(map(unit.service_of, STEPS)):
            frame = frame.assign(**visit_tables.step_columns(self._seats(), unit))
        if self.margin:
            frame["margin_minutes"] = self.margin
        put_off, locked = set(self.put_off), set(self.locked)
        if put_off:
            frame["put_off"] = ["yes" if (a.patient, a.day) in put_off else None for a in booked]
        if locked:
            frame["locked"] = ["yes" if a.patient in locked else None for a in booked]
        return self._described(frame, "treatment", "days_waited")

    def work_list(self, service: str = "pharmacy") -> pd.DataFrame:
        """The tasks of the ``pharmacy``, the ``oncologists`` or ``blood_tests``, in order."""
        steps = {key: step for step, key in STEPS.items()}
        if service not in steps:
            raise InputError(unknown("service", service, steps))
        frame = visit_tables.work_list(steps[service], self._seats(), self.unit)
        return self._described(frame, "treatment") if len(frame) else frame

    def still_to_book(self) -> pd.DataFrame:
        """The visits of booked courses that fall after an open-ended plan. They hold no place."""
        return visit_tables.later_visits(self.appointments, self.waitlist.patients, self.unit)

    def changed(self) -> pd.DataFrame:
        """One row per visit that `replan` changed: who must be told, and what."""

        def words(a: Appointment | None) -> str | None:
            if a is None:
                return None
            when = self.unit.date_of(a.day) or f"day {a.day}"
            names = dict(enumerate(self.unit.nurse_names, start=1))
            nurses = dict.fromkeys(str(names.get(n, n)) for n in (a.setup_nurse, a.finish_nurse))
            clock = format_clock(self.unit.opening_on(a.day) + a.start)
            steps = "".join(
                f", {STEP_NAMES[step]} at {clock_of_day(self.unit.opening_on(a.day) + start)}"
                for step in STEPS
                if (start := a.start_of(step)) is not None
            )
            return (
                f"{when} {clock}, {place_name(self.unit, a.bed).lower()}, nurse "
                f"{' and '.join(nurses)}{steps}"
            )

        rows = [(c.patient, c.change, words(c.was), words(c.now)) for c in self.changes or ()]
        frame = pd.DataFrame(rows, columns=list(Change.__match_args__))
        return with_details(frame, self.waitlist, PLAN_COLUMNS)

    def workload(self) -> pd.DataFrame:
        """Each nurse's minutes at work, and those spent on set-up, checks and finishing."""
        unit, hands = self.unit, Counter[int]()
        for task in (task for seat in self._seats() for task in visit_tables.tasks_of(seat, unit)):
            hands[task.nurse] += round(task.end - task.begin)
        rows = []
        for nurse, name in enumerate(unit.nurse_names, start=1):
            duties = [unit.duty_of(nurse, day + 1) for day in range(unit.days)]
            minutes = sum(end - begin for duty in duties for begin, end in duty.shifts)
            minutes -= sum(end - begin for duty in duties for begin, end in duty.breaks)
            rows.append((name, minutes, hands[nurse], hands[nurse] / max(minutes, 1)))
        return pd.DataFrame(rows, columns=["nurse", "minutes", "hands_on_minutes", "utilisation"])

    def left_out(self) -> pd.DataFrame:
        """One row per patient who is not booked, with the reason."""
        frame = pd.DataFrame(map(vars, self.unscheduled), columns=["patient", "reason"])
        return self._described(frame, "treatment", "treatment_minutes", "days_waited")

    def left_out_by(self, column: Literal["treatment_minutes", "days_waited"]) -> pd.DataFrame:
        """Patients listed, booked and left out, by treatment length or by cohort (yp_r)."""
        if column not in ("treatment_minutes", "days_waited"):
            raise InputError(f"cannot group by {column!r}. Use treatment_minutes or days_waited.")
        groups = self._patients().fillna({"days_waited": 0}).groupby(column)["booked"]
        frame = groups.agg(listed="size", booked="sum").reset_index()
        return frame.assign(left_out=frame["listed"] - frame["booked"])

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table of the plan, by the name of its worksheet."""
        tables = {
            "Appointments": self.to_frame(),
            "Left out": self.left_out(),
            "By length": self.left_out_by("treatment_minutes"),
        }
        if self.fairness:
            tables["By days waited"] = self.left_out_by("days_waited")
        if self.changes is not None:
            tables["Changes"] = self.changed()
        if self.appointments:
            tables["Workload"] = self.workload()
        services = (step for step in STEPS if self.unit.service_of(step))
        more = {_WORK_LISTS[step]: self.work_list(STEPS[step]) for step in services}
        more["Still to book"] = self.still_to_book()
        return tables | {name: table for name, table in more.items() if len(table)}

    def _pages(self) -> dict[str, list[Page]]:
        return pages_of(self._seats(), self.waitlist.patients, self.unit)

    def plot(
        self,
        kind: str = "beds",
        *,
        day: int | dt.date | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """Draw a day's Gantt chart by ``beds`` or ``nurses``, its ``occupancy``, or ``denials``.

        By default the day is the first on which someone is booked.
        """
        from mdcu.results import day_plots

        first = min((a.day for a in self.appointments), default=1)
        number = first if day is None else self.unit.day_of(day)
        if kind == "denials":
            table = self.left_out_by("days_waited" if self.fairness else "treatment_minutes")
            return plots.denials(table, self.unit.slot_minutes, ax)
        return day_plots.draw(kind, self._visits_on(number), self.unit, number, ax)

    def _visits_on(self, day: int) -> pd.DataFrame:
        """A day's visits, with the edges of their phases in minutes after midnight."""
        unit, opens, rows = self.unit, self.unit.opening_on(day), []
        for seat in (seat for seat in self._seats() if seat.booked.day == day):
            a, (setup, *checks, finish) = seat.booked, visit_tables.tasks_of(seat, unit)
            edges = (opens + time for time in (a.start, setup.end, finish.begin, a.end))
            handed = unit.same_nurse and a.setup_nurse != a.finish_nurse
            handover = (
                max(setup.end, min(leaves_at(a, unit), finish.begin)) if handed else finish.begin
            )
            own = [(check.nurse, opens + check.begin, opens + check.end) for check in checks]
            rows.append(
                (a.patient, a.bed, a.setup_nurse, a.finish_nurse, *edges, opens + handover, own)
            )
        who = ["patient", "bed", "setup_nurse", "finish_nurse"]
        return pd.DataFrame(
            rows, columns=[*who, "start", "infuses", "finishes", "end", "handover", "checks"]
        )
