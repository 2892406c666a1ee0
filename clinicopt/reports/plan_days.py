"""An infusion plan, day by day: timelines by place and by nurse, and that day's lists."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

import mdcu
from cliniccore.clock import clock_of_day
from cliniccore.spans import under_way
from cliniccore.wording import counted
from clinicopt.reports.page import Section
from clinicopt.reports.timelines import GREY, Bar, Part, Timeline
from mdcu.results.day_plots import PHASES
from mdcu.results.visit_tables import Seat, tasks_of
from mdcu.results.wording import day_name, nurse_name, nurses_of, place_name

MOST_VISITS = 10_000
_OFF = "off, or on a break"
_LISTS = {
    "Pharmacy": "The pharmacy's list, in order of mixing",
    "Oncologists": "The oncologists' list",
    "Blood tests": "Blood tests",
}


def day_by_day(plan: mdcu.Plan, tables: Mapping[str, pd.DataFrame] | None = None) -> list[Section]:
    """Without the plan's ``tables`` it is a template, and there are only the timelines."""
    unit, seats, lists = plan.unit, defaultdict[int, list[Seat]](list), {}
    for seat in plan._seats():
        seats[seat.booked.day].append(seat)
    if tables:
        lists["Appointments"] = _appointments(tables["Appointments"], unit)
        lists |= {caption: tables[name] for name, caption in _LISTS.items() if name in tables}
    days = sorted({*seats, *(int(day) for table in lists.values() for day in table["day"])})
    if not days:
        return []
    treatments = {p.patient: p.treatment or p.regimen for p in plan.waitlist.patients}
    panels, drawn = list[Section](), 0
    for day in days:
        if (drawn := drawn + len(seats[day])) > MOST_VISITS and panels:
            break
        heading = f"{day_name(unit, day)}: {counted(len(seats[day]), 'visit')}"
        panel = Section(heading if tables else "With a number in place of each patient")
        if seats[day]:
            view = _Day(unit, day, seats[day], treatments)
            panel.add("timeline", view.by_place()).add("timeline", view.by_nurse())
        for caption, table in lists.items():
            own = table[table["day"] == day].drop(columns=["day", "date"], errors="ignore")
            own = own.sort_values("start", kind="stable").dropna(axis="columns", how="all")
            panel.table(own, caption)
        panels.append(panel)
    section = Section("Day by day" if len(days) > 1 else "The day")
    if len(panels) < len(days):
        section.text(f"The first {len(panels)} days are shown. The workbook has them all.")
    first = next(k for k, day in enumerate(days) if seats[day] or k == len(panels) - 1)
    section.choice("Day", panels, first, print_all=True)
    return [section]


def _appointments(table: pd.DataFrame, unit: mdcu.Unit) -> pd.DataFrame:
    """Narrow enough for a page. The times of mixing are in the pharmacy's list."""
    pairs = zip(table["setup_nurse"], table["finish_nurse"], strict=True)
    table = table.assign(
        bed=[place_name(unit, number) for number in table["bed"]],
        setup_nurse=[", then ".join(map(str, dict.fromkeys(pair))) for pair in pairs],
    )
    others = [
        "finish_nurse",
        "mix_start",
        "mix_day",
        "margin_minutes",
        *["place"] * bool(unit.chairs),
    ]
    return table.drop(columns=others, errors="ignore").rename(columns={"setup_nurse": "Nurse"})


def overview(plan: mdcu.Plan) -> pd.DataFrame:
    unit, booked, rows = plan.unit, defaultdict(list), []
    for a in plan.appointments:
        booked[a.day].append(a)
    for day, own in sorted(booked.items()):
        times, in_use = under_way((a.start, a.end) for a in own)
        opens = unit.opening_on(day)
        rows.append(
            {
                "Day": day_name(unit, day),
                "Visits": len(own),
                "First start": clock_of_day(opens + times[0]),
                "Last finish": clock_of_day(opens + times[-1]),
                "Most places in use": max(in_use),
            }
        )
    return pd.DataFrame(rows)


class _Day:
    def __init__(
        self, unit: mdcu.Unit, day: int, seats: Sequence[Seat], treatments: dict[str, str | None]
    ) -> None:
        self._unit, self._day, self._seats, self._treatments = unit, day, seats, treatments
        self._opens, self._minutes = unit.opening_on(day), unit.open_minutes_on(day)

    def _tip(self, seat: Seat, what: str | None, begin: float, end: float) -> str:
        a, unit = seat.booked, self._unit
        return (
            f"{a.patient}{f': {what}' if what else ''}\n"
            f"{clock_of_day(self._opens + begin)} to {clock_of_day(self._opens + end)}\n"
            f"{place_name(unit, a.bed)}, with {nurses_of(unit, a)}"
        )

    def _timeline(self, caption: str, lanes: Sequence[tuple[str, list[Bar]]]) -> Timeline:
        colours = {**PHASES, _OFF: GREY}
        return Timeline(caption, lanes, self._opens, self._opens + self._minutes, colours)

    def by_place(self) -> Timeline:
        unit, opens, bars = self._unit, self._opens, defaultdict[int, list[Bar]](list)
        for seat in self._seats:
            a, tasks = seat.booked, tasks_of(seat, unit)
            parts = [Part(opens + t.begin, opens + t.end, t.task) for t in tasks if t.begin < t.end]
            tip = self._tip(seat, self._treatments[a.patient], a.start, a.end)
            bars[a.bed].append(
                Bar(opens + a.start, opens + a.end, "infusion", tip, a.patient, parts)
            )
        lanes = [(place_name(unit, bed), bars[bed]) for bed in range(1, unit.places + 1)]
        return self._timeline("Who is treated where.", lanes)

    def by_nurse(self) -> Timeline:
        unit, opens = self._unit, self._opens
        bars = {nurse: [*self._away(nurse)] for nurse in range(1, unit.nurses + 1)}
        for seat in self._seats:
            for task, nurse, begin, end in tasks_of(seat, unit):
                if begin < end:
                    tip = self._tip(seat, task, begin, end)
                    bars[nurse].append(Bar(opens + begin, opens + end, task, tip))
        lanes = [(nurse_name(unit, nurse), own) for nurse, own in bars.items()]
        return self._timeline("Each nurse's tasks.", lanes)

    def _away(self, nurse: int) -> Iterator[Bar]:
        duty = self._unit.duty_of(nurse, self._day)
        edges = [0, *(edge for shift in sorted(duty.shifts) for edge in shift), self._minutes]
        for begin, end in (*zip(edges[::2], edges[1::2], strict=True), *duty.breaks):
            if begin < end:
                yield Bar(self._opens + begin, self._opens + end, _OFF)
