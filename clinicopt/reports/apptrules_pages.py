"""Reports on appointment times."""

from functools import partial
from typing import Any

import apptrules
from clinicopt.reports.page import Page, Section, sampling_note

_COLUMNS = (
    "Waits are minutes per patient; idle time and overtime are minutes per session. A saving is "
    "the paired fall in cost from {}."
)


def page_for(result: Any) -> Page:
    if isinstance(result, apptrules.Fit):
        return _fit(result)
    if isinstance(result, apptrules.Comparison):
        ranking = Section("The ranking", [_COLUMNS.format(result.baseline)]).table(
            result.to_frame()
        )
        ranking.picture("Cost of each rule.", result.plot, 1.2 + 0.3 * len(result.rules))
        sections = [ranking, _shape(result), _method(result)]
        return Page("Appointment rules compared", result.summary(), sections, result.notices)
    if isinstance(result, apptrules.TradeOff):
        curve = Section("The curve").picture("Down and left is better.", result.plot, 5)
        sections = [curve.table(result.to_frame()), _method(result)]
        return Page(
            "Patients' waiting against the doctor's time",
            result.summary(),
            sections,
            result.notices,
        )
    scores = Section("Scores", [_COLUMNS.format(result.scores[:2][-1].name)])
    sections = [
        Section("The appointments").table(result.to_frame()),
        scores.table(result.tables()["Scores"]),
        _shape(result),
        _method(result),
    ]
    if isinstance(result, apptrules.EvolvedRule):
        sections.insert(1, _evolution(result))
    return Page("Appointment times", result.summary(), sections, result.notices)


def _evolution(rule: apptrules.EvolvedRule) -> Section:
    legend = (
        "Patients count from i = 0. M and V are the mean and standard deviation of a consultation, "
        "L the session's length, P the patients, PN and PW the no-show and walk-in rates, and CR "
        "the cost ratio. A time that is out of order or past closing falls back to the one before."
    )
    section, tables = Section("The rule", [legend]), rule.tables()
    section.picture("The best rule at each size.", partial(rule.plot, "sizes"), 3.4)
    section.picture("Convergence.", partial(rule.plot, "convergence"), 3)
    section.table(tables["By size"]).table(tables["Rule"])
    return section.table(tables["Clinics"]) if len(rule.clinics) > 1 else section


def _shape(result: Any) -> Section:
    section = Section("Through the session")
    section.picture("Waiting by appointment.", partial(result.plot, "waits"))
    return section.picture("The spacing of appointments.", partial(result.plot, "intervals"))


def _method(result: Any) -> Section:
    clinic, cost = result.clinic, result.clinic.cost
    about = (
        f"{clinic.patients} appointments in {clinic.session_minutes:g} minutes. Consultations "
        f"average {clinic.service_mean:.1f} minutes. The cost is {cost.wait:g} \u00d7 waiting "
        f"+ {cost.idle:g} \u00d7 idle time + {cost.overtime:g} \u00d7 overtime, per {cost.per}."
    )
    return Section("The clinic and the method", [about, sampling_note(result.sessions, "session")])


def _fit(fit: apptrules.Fit) -> Page:
    if fit.rows:
        about = "Distance is the largest gap between a candidate's cumulative share and the log's."
        main = Section("Candidates", [about]).picture("Durations, without the outliers.", fit.plot)
    else:
        main = Section("Attendance").picture("No-shows.", fit.plot, 1.5 + 0.3 * len(fit.classes))
    sections = [main.table(fit.to_frame())]
    if fit.flags:
        about = "Rows are numbered as in the log. Held is what their times and status say there."
        sections.append(Section("Flagged rows", [about]).table(fit.tables()["Flagged rows"]))
    return Page("Consultation times", fit.summary(), sections, fit.notices)
