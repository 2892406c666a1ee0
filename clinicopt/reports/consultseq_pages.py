"""Reports on calling rules."""

from functools import partial
from typing import Any

import consultseq
from clinicopt.reports.cliniccore_pages import timeline
from clinicopt.reports.page import Page, Section, sampling_note


def page_for(result: Any) -> Page:
    if isinstance(result, consultseq.DisplayCosts | consultseq.Explanation):
        section = Section("The figures").picture(result.summary(), result.plot)
        return Page("Calling rules", result.summary(), [section.table(result.to_frame())])
    tables, policy = result.tables(), result.policy
    evolved = isinstance(result, consultseq.EvolvedRule)
    best = result if evolved else result.rules[0]
    about = (
        "The cost weighs the mean waits of scheduled, walk-in and returning patients by "
        f"{', '.join(f'{w:g}' for w in policy.weights)}. Names on the screen: {policy.display}. "
    )
    rules = Section("The rules", [about + sampling_note(result.sessions, "session")])
    height = 2 + 0.45 * len(tables["Rules"])
    waits = Section("Waits by class").picture(
        "Waits by class.", partial(result.plot, "waits"), height
    )
    sections = [rules.table(tables["Rules"]), waits.table(tables["Waits"])]
    if evolved:
        words = Section("What the rule does", [result.formula, result.explanation.summary()])
        sections.insert(0, words.table(tables["Appointments"]) if result.retimed else words)
    sections.append(Section("Use of each room").table(tables["Rooms"]))
    day = consultseq.replay(result.hospital, best.formula, **vars(policy))
    sections.append(timeline(day, f"One simulated day under {best.name}"))
    return Page("Who sees the doctor next", result.summary(), sections, result.notices)
