"""Reports on calling rules."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

import consultseq
from cliniccore.clinic.calling import MEANINGS
from cliniccore.clinic.event_log import one_day
from cliniccore.clinic.plots import height as height_of
from cliniccore.clinic.running import Case
from cliniccore.wording import counted, series
from clinicopt.reports.assumptions import BY_CHANCE, assuming, attendance, minutes_of, of_clinic
from clinicopt.reports.page import Page, Section, how, sampling_note
from clinicopt.reports.simulated_day import simulated_day
from consultseq.problem.policy import Policy
from consultseq.results import plots, wording

_SYMBOLS = re.compile(r"\b(?:[A-Z]+[0-9]*|eq|le|ge|lt|gt|and|or)\b")
_TESTS = {"eq": "=", "le": "\u2264", "ge": "\u2265", "lt": "<", "gt": ">"}


def page_for(result: Any) -> Page:
    if isinstance(result, consultseq.StationRules):
        return _at_station(result)
    if isinstance(result, consultseq.Explanation):
        about = "A choice counts only if patients of at least two kinds were waiting."
        orders = result.to_frame().rename(columns={"order": "name"})
        section = Section("The rule beside each fixed order", [about]).table(_in_words(orders))
        section.picture("The same, as a picture.", result.plot, 3)
        return Page("What a calling rule does", result, [section])
    if isinstance(result, consultseq.DisplayCosts):
        first = result.comparisons[0]
        section = Section("The figures").picture("Lower is better.", result.plot, 6)
        assumed = assuming(_assumed(first.hospital, first.policy, screen=False))
        best = pd.concat(
            one.to_frame().iloc[:1].assign(display=one.policy.display) for one in result.comparisons
        )
        best = best[["display", *best.columns[:-1].drop(["saving", "saving_half_width"])]]
        sections, method = (
            [section.table(_in_words(best), "The best rule for each")],
            _sampled(first),
        )
        return Page("The length of the list on the screen", result, sections, assumed, method)
    return _in_hospital(result)


def _sampled(result: Any) -> list[Section]:
    return [how(sampling_note(result.sessions, "session"))]


def _in_words(table: pd.DataFrame) -> pd.DataFrame:
    table = table.assign(name=[wording.titled(name) for name in table["name"]])
    return table.replace({"class": wording.MANY}) if "class" in table else table


def _for_the_desk(result: Any) -> list[Section]:
    if not (hand := getattr(result, "by_hand", None)):
        return []
    first, *rest = hand.lines
    opening, *rungs = re.split(r"(?<=[:;]) \(\d\) ", first)
    section = Section("For the desk: the rule by hand", [opening])
    section.add("steps", [rung.rstrip(";.") for rung in rungs])
    return [section.points(rest)]


def _in_hospital(result: consultseq.Comparison | consultseq.EvolvedRule) -> Page:
    tables, policy, hospital = result.tables(), result.policy, result.hospital
    sections, method = _for_the_desk(result), _sampled(result)
    if isinstance(result, consultseq.EvolvedRule):
        told = result._advised()
        if result.formula == result.baseline.formula and not result.retimed:  # show it once
            tables = {
                k: t[t["name"] != result.name] if "name" in t else t for k, t in tables.items()
            }
        if result.retimed:
            sections.append(Section("The table of appointments").table(tables["Appointments"]))
        rooms = {f"B{k}": room.name for k, room in enumerate(hospital.rooms, start=1)}
        method.append(_formulas(tables["Formulas"], rooms).text(result.explanation.summary()))
    else:
        told = result.rules[0]
    height = 2 + 0.45 * len(tables["Rules"])
    waits = Section("Who gains, and who pays")
    waits.picture(
        "The wait of each kind of patient.", partial(plots.rules, "waits", tables), height
    )
    sections += [
        Section("The rules side by side").table(_in_words(tables["Rules"])),
        waits.table(_in_words(tables["Waits"])),
        Section("How busy each room is").table(tables["Rooms"]),
        *simulated_day(consultseq.replay(hospital, told.formula, **vars(policy))),
    ]
    assumed = assuming(_assumed(hospital, policy, screen=True))
    return Page("Who sees the doctor next", result, sections, assumed, method)


def _assumed(hospital: consultseq.Hospital, policy: Policy, *, screen: bool) -> Iterator[str]:
    rates = hospital.walk_ins_per_hour
    yield (
        f"Patients come from {hospital.opens} to {hospital.reception_closes}. Work starts at "
        f"{hospital.services_start}, with {counted(hospital.doctors, 'doctor')}."
    )
    yield (
        f"There are {counted(len(hospital.appointments), 'appointment')}, and about "
        f"{sum(rates) / len(rates):.1f} walk-ins an hour. "
        + attendance(hospital.no_show, hospital.lateness)
    )
    for who, kind in (("booked patient", hospital.scheduled), ("walk-in", hospital.walk_in)):
        tested = sum(route.probability for route in kind.routes if route.rooms)
        yield (
            f"A {who}'s consultation takes {minutes_of(kind.first)}. Then {tested:.0%} go for "
            f"tests, and come back for {minutes_of(kind.second)}."
        )
    for room in hospital.rooms:
        delay = f" The result comes {room.result_delay:g} minutes later." * bool(room.result_delay)
        yield (
            f"At {room.name}, {room.servers} at a time, a test takes "
            f"{minutes_of(room.service)}.{delay}"
        )
    yield BY_CHANCE
    if screen and policy.display:
        yield f"A screen shows the next {counted(policy.display, 'name')}, whom nobody may pass."
    yield from wording.overriding(policy.max_wait)
    shares = zip(wording.MANY.values(), policy.weights, strict=True)
    yield (
        f"The weighted wait counts {series([f'{who} at {weight:.0%}' for who, weight in shares])}. "
        "Other weights may favour another rule."
    )


def _formulas(formulas: pd.DataFrame, places: dict[str, str]) -> Section:
    """``places`` names the test room or resource that each of B1, B2, ... stands for."""
    meanings = {name: f"is {words}" for name, words in MEANINGS.items()}
    meanings |= {name: f"is the number of patients at {place}" for name, place in places.items()}
    used = dict.fromkeys(_SYMBOLS.findall(" ".join(formulas["formula"])))
    terms = [f"{name} {meanings[name]}." for name in used if name in meanings]
    terms += [f"{t}(a, b) is 1 if a {_TESTS[t]} b, and else 0." for t in used if t in _TESTS]
    about = "Work out the formula for each waiting patient, and call the one with the least value."
    return Section("The table of formulas", [about]).table(_in_words(formulas)).points(terms)


def _at_station(result: consultseq.StationRules) -> Page:
    tables, clinic = result.tables(), result.clinic
    rules = Section("The rules side by side").table(_in_words(tables["Rules"]))
    rules.picture("Right is better.", result.plot, height_of(len(result.rules)))
    waits = Section("Who gains, and who pays", ["These are the waits in a whole visit."])
    sections = [
        *_for_the_desk(result),
        rules,
        waits.table(_in_words(tables["Waits"])),
        *simulated_day(one_day(Case(clinic, result.template), 1, 0)),
    ]
    places = {f"B{k}": resource.name for k, resource in enumerate(clinic.resources, start=1)}
    method = [how(sampling_note(result.sessions, "day")), _formulas(tables["Formulas"], places)]
    return Page(
        f"Whom the {result.station} calls next", result, sections, of_clinic(clinic), method
    )
