"""How long each patient has waited when the plan starts."""

import datetime as dt

from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Patient, Waitlist


def plan_start(unit: Unit, waitlist: Waitlist) -> dt.date | None:
    """The date that waits are counted to: ``start_date``, else the day after the last request."""
    dates = [p.requested for p in waitlist.patients if isinstance(p.requested, dt.date)]
    return unit.start_date or (max(dates) + dt.timedelta(days=1) if dates else None)


def days_waited(patient: Patient, start: dt.date | None) -> int | None:
    """Days from the request to the plan's start: the thesis's -r. A later request has waited 0."""
    if not isinstance(patient.requested, dt.date):
        return None if patient.requested is None else -patient.requested
    assert start is not None
    return max((start - patient.requested).days, 0)
