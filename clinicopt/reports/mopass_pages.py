"""Reports on day templates."""

from contextlib import suppress
from functools import partial
from typing import Any

import mopass
from clinicopt.reports.cliniccore_pages import timeline
from clinicopt.reports.page import Page, Section, sampling_note


def page_for(result: Any) -> Page:
    if isinstance(result, mopass.WhatIf):
        section = Section("The options").picture("The most patients that fit.", result.plot, 2.6)
        return Page(
            "What more staff would buy",
            result.summary(),
            [section.table(result.to_frame())],
            result.notices,
        )
    if isinstance(result, mopass.Evaluation):
        return Page("Day template", result.summary(), _template(result), result.notices)
    beside: tuple[mopass.Front, ...] = ()
    if result.method != "hedging":
        with suppress(mopass.InfeasibleError):
            beside = (mopass.search(result.clinic, method="hedging", sessions=2_000),)
    why = "Small days look quick because rounding the mix leaves them fewer long visits."
    front = Section("The trade-off", [why])
    front.picture(
        "With 95% intervals. Right and down is better.", partial(result.plot, beside=beside)
    )
    front.picture(
        "A day's mean, from the 5th to the 95th percentile.", partial(result.plot, "boxes"), 3.2
    )
    sections = [front, *_template(result.choose()), Section("Every size").table(result.to_frame())]
    return Page(
        "Patients seen against time in the clinic", result.summary(), sections, result.notices
    )


def _template(result: mopass.Evaluation) -> list[Section]:
    tables, height = result.tables(), min(1.8 + 0.4 * result.clinic.physicians, 12)
    about = [result.summary(), sampling_note(result.sessions, "day")]
    overview = Section("The template", about).picture("Arrival times.", result.plot, height)
    lists = [Section(name).table(rows) for name, rows in tables.items() if name.startswith("Phys")]
    day = timeline(mopass.replay(result.clinic, result), "One simulated day")
    return [overview.table(tables["Use"]), *lists, day]
