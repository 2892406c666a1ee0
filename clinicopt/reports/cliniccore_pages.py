"""The report on one replayed day."""

from cliniccore.sim import Day
from clinicopt.reports.page import Page, Section


def page_for(day: Day) -> Page:
    return Page("One simulated day", day.summary(), [timeline(day).table(day.to_frame())])


def timeline(day: Day, heading: str = "Timeline") -> Section:
    rows = len({visit.patient for visit in day.visits})
    return Section(heading).picture("A row per patient.", day.plot, min(2 + 0.18 * rows, 12))
