"""Units that several tests share."""

import datetime as dt

from mdcu import Shift, Unit

MONDAY = dt.date(2027, 1, 4)
HOUR = Unit(nurses=1, beds=1, days=1, opens="08:00", closes="09:00", start_date=MONDAY)
WEEK = Unit(
    beds=1,
    chairs=1,
    days=7,
    opens="08:00",
    closes="12:00",
    start_date=MONDAY,
    closed=["Sun"],
    hours={"Tue": {"opens": "07:00", "closes": "08:00"}},
    roster=[
        Shift(nurse="A", skills="Chemo", break_start="10:00", break_end="10:30"),
        Shift(nurse="B", start="08:00", end="10:00"),
    ],
)


def days_booked(plan):
    return [(a.patient, a.day) for a in plan.appointments]
