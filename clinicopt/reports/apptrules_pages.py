"""Reports on appointment times."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import pandas as pd

import apptrules
from apptrules.engine.score import Score
from apptrules.results import wording
from apptrules.results.evaluation import scores_frame
from cliniccore.clock import format_clock
from cliniccore.wording import counted
from clinicopt.reports.assumptions import BY_CHANCE, assuming, attendance, minutes_of
from clinicopt.reports.page import Page, Section, how, sampling_note
from clinicopt.reports.pictures import Link
from clinicopt.reports.simulated_day import simulated_day


def page_for(result: Any) -> Page:
    if isinstance(result, apptrules.Fit):
        return _fit(result)
    clinic, method = result.clinic, [how(sampling_note(result.sessions, "session"))]
    assumed = assuming(_assumed(clinic))
    if isinstance(result, apptrules.TradeOff):
        return Page("Waiting against the doctor's time", result, [_curve(result)], assumed, method)
    compared = isinstance(result, apptrules.Comparison)
    scores = result.rules if compared else result.scores
    figures = Section("Beside the other schedules" if scores[1:] else "The figures")
    figures.table(_scores(scores))
    if compared and scores[1:]:
        figures.picture("The cost of each. Left is better.", result.plot, 1.2 + 0.3 * len(scores))
    shape = Section("Through the session")
    shape.picture("Waiting by appointment.", partial(result.plot, "waits"))
    shape.picture("The spacing of appointments.", partial(result.plot, "intervals"))
    best = scores[0]
    day = simulated_day(
        apptrules.replay(clinic, best.times, order=best.order), "One simulated session"
    )
    if isinstance(result, apptrules.EvolvedRule):
        method += _evolution(result)
    sections = [Section("The appointments").table(_times(best, result)), figures, shape, *day]
    return Page("Appointment times", result, sections, assumed, method)


def _times(score: Score, result: Any) -> pd.DataFrame:
    fields = {name: getattr(score, name) for name in Score.model_fields}
    frame = apptrules.Evaluation(
        **fields, sessions=result.sessions, clinic=result.clinic
    ).to_frame()
    return frame.drop(columns="minute") if "time" in frame else frame


def _scores(scores: Sequence[Score]) -> pd.DataFrame:
    """Minutes first, and then the cost that adds them up."""
    frame = scores_frame(tuple(scores)).assign(name=[*map(wording.named, scores)])
    if any(score.walk_in_wait is not None for score in scores):
        waits = pd.Series([score.walk_in_wait for score in scores], dtype=float)
        frame.insert(5, "walk_in_wait", waits)
    costs = ["cost", "half_width", *["saving", "saving_half_width"] * (len(scores) > 1)]
    return frame[
        [c for c in frame if c not in ("cost", "half_width") and "saving" not in c] + costs
    ]


def _curve(result: apptrules.TradeOff) -> Section:
    about = (
        "Each blue point has the best times for one price of waiting. Choose the balance that you "
        "can defend, and book its times."
    )
    panels = []
    for price, point in zip(result.wait_prices, result.points, strict=True):
        text = f"With these times, {wording.effects(point)}"
        heading = f"Patients wait {point.mean_wait:.1f} minutes (price of waiting: {price:g})"
        panels.append(Section(heading, [text]).table(_times(point, result)))
    links = [
        Link(point.total_idle + point.overtime, point.mean_wait, k, panel.heading)
        for k, (point, panel) in enumerate(zip(result.points, panels, strict=True))
    ]
    own = min(range(len(panels)), key=lambda k: result.points[k].cost)
    section = Section("The choices", [about]).picture(
        "Down and left is better.", result.plot, 5, links
    )
    section.choice("Show the times at which", panels, own)
    table = _scores([*result.points, *result.rules]).iloc[:, :-2]
    table.iloc[: len(panels), 0] = [f"waiting priced at {p:g}" for p in result.wait_prices]
    return section.table(table, "All the choices")


def _evolution(rule: apptrules.EvolvedRule) -> list[Section]:
    tables = rule.tables()
    formulas = [rule.formula, *(sized.formula for sized in rule.by_size)]
    legend = (
        f"{wording.symbols_in(formulas)} A time that is out of order, or past closing, falls back "
        "to the one before."
    )
    formula = Section("The formula", [legend]).table(tables["Rule"])
    if len(rule.clinics) > 1:
        formula.table(tables["Clinics"], "In each clinic")
    search = Section("The search")
    search.picture("The best formula of each size.", partial(rule.plot, "sizes"), 3.4)
    search.table(tables["By size"])
    if len(rule.history) > 1:
        search.picture(
            "The best formula as the search went on.", partial(rule.plot, "convergence"), 3
        )
    return [formula, search]


def _assumed(clinic: apptrules.Clinic) -> Iterator[str]:
    cost, opening = clinic.cost, clinic.opening
    hours = f"for {clinic.session_minutes:g} minutes"
    if opening is not None:
        hours = f"from {clinic.opens} to {format_clock(opening + clinic.session_minutes)}"
    yield f"One doctor works {hours}, with {counted(clinic.patients, 'patient')} booked."
    if clinic.doctor_late:
        yield f"The doctor starts late by {minutes_of(clinic.doctor_late)}."
    for group in clinic.groups:
        who = f"{group.name} patients" if clinic.classes else "booked patients"
        length = f" Their consultations take {minutes_of(group.service)}." if group.service else ""
        yield attendance(group.no_show or 0, group.lateness, who) + length
    walk_ins = clinic.walk_in * clinic.patients
    yield f"About {walk_ins:.1f} patients a session walk in." if walk_ins else "Nobody walks in."
    yield BY_CHANCE
    yield (
        f"The cost, for each {cost.per}, prices a minute of a patient's waiting at "
        f"{cost.wait:g}, of "
        f"the doctor's idle time at {cost.idle:g}, and of overtime at {cost.overtime:g}. Other "
        "prices would favour other times."
    )


def _fit(fit: apptrules.Fit) -> Page:
    if fit.rows:
        about = "A simulation draws its times from a curve. The closest one to the log is used."
        main = Section("How long consultations take", [about])
        main.picture("The log's times, without the extreme ones, and the closest curves.", fit.plot)
    else:
        main = Section("Attendance").picture("No-shows.", fit.plot, 1.5 + 0.3 * len(fit.classes))
    sections = [main.table(fit.to_frame())]
    if fit.flags:
        sections.append(Section("Rows to look at").table(fit.tables()["Flagged rows"]))
    return Page("Consultation times", fit, sections)
