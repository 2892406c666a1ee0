"""Reports on any clinic, and on one replayed day."""

from functools import partial
from typing import Any

from cliniccore.clinic import Comparison, Proposal, Simulation, plots
from cliniccore.clinic.calling import calling_at
from cliniccore.clinic.event_log import one_day
from cliniccore.clinic.running import Case
from cliniccore.learning.results import LearntClinic, Validation
from clinicopt.reports import learning_pages
from clinicopt.reports.assumptions import of_clinic
from clinicopt.reports.day_templates import with_template
from clinicopt.reports.page import Page, Section, how, sampling_note
from clinicopt.reports.simulated_day import MOST_PATIENTS, simulated_day
from consultseq.engine.stations import STOCK
from consultseq.results.wording import whom

_WAITING = (
    "Waiting is all of a patient's time in the clinic that is not a step of their visit. It counts "
    "from arrival, even if that is early."
)
_PERCENTILE = "The 90th percentile is the figure that nine in ten do not exceed."
_USE = (
    "A room or physician that is kept for a patient counts as busy. The wait is for each time in "
    "that queue."
)


def page_for(result: Any) -> Page:
    if isinstance(result, LearntClinic | Validation):
        return learning_pages.page_for(result)
    if isinstance(result, Simulation):
        sections, method = _simulation(result), [_method(result)]
        return Page("How the clinic runs", result, sections, of_clinic(result.clinic), method)
    if not isinstance(result, Comparison):
        steps = Section("Every step").table(result.to_frame())
        return Page("One simulated day", result, [*simulated_day(result, "Timeline"), steps])
    method = [how(sampling_note(result.sessions, "day"))]
    if isinstance(result, Proposal):
        template = with_template(Section("The new template"), result.clinic, result.template)
        day = simulated_day(one_day(Case(result.clinic, result.template), 1, 0))
        sections = [template, *_scenarios(result), *day]
        return Page("A new template", result, sections, of_clinic(result.clinic), method)
    first = result.scenarios[0]
    assumed = of_clinic(first.clinic).text(
        f"That describes the scenario {first.name!r}. The others differ only as you set them."
    )
    sections = [*_instructions(result), *_scenarios(result)]
    return Page("Scenarios side by side", result, sections, assumed, method)


def _instructions(result: Comparison) -> list[Section]:
    """The new times and calling rules of each scenario that has any, the least waiting first."""
    (first, *others), panels = result.scenarios, []
    for one in sorted(others, key=lambda one: one.change["wait"].mean):
        rules = [
            f"At the {resource}, call {_whom(calling.by)}."
            for resource, calling in one.clinic.calling.items()
            if calling.by != calling_at(first.clinic, resource).by
        ]
        panel = Section(one.name, rules)
        if one.template != first.template:
            with_template(panel, one.clinic, one.template)
        panels += [panel] if rules or panel.blocks else []
    return [Section("What to do").choice("For", panels)] if panels else []


def _whom(rule: str) -> str:
    """A clinic holds most standard rules as their formulas."""
    name = next((name for name, formula in STOCK.items() if formula == rule), rule)
    return whom(name) or f"whoever has the least value of the formula {rule}"


def _method(result: Simulation) -> Section:
    method = f"The figures come from {result.sessions:,} simulated days."
    if result.warm_up:
        method += f" Patients who come in the first {result.warm_up:g} minutes are not counted."
    if result.cut_off is not None:
        method += f" Nothing is counted after minute {result.cut_off:g}."
    return how(method)


def _simulation(result: Simulation) -> list[Section]:
    tables, intervals = result.tables(), "The thin lines show the margins of error."
    sections = [Section("The main figures", [f"{_WAITING} {_PERCENTILE}"]).table(tables["Summary"])]
    for heading, kind, name in (
        ("Waiting by step", "steps", "Steps"),
        ("Waiting by type of patient", "types", "Types"),
    ):
        height = plots.height(len(tables[name]))
        sections.append(
            Section(heading)
            .picture(intervals, partial(result.plot, kind), height)
            .table(tables[name])
        )
    if len(result.types) > 1:
        sections[-1].table(tables["Steps by type"])
    if result.resources:
        staff, height = Section("Staff and rooms", [_USE]), plots.height(len(result.resources))
        staff.picture("The wait for each.", partial(result.plot, "resources"), height)
        staff.picture("How busy each is.", partial(result.plot, "use"), height - 0.4)
        sections.append(staff.table(tables["Resources"]))
        if len(result.physicians) > 1:
            staff.table(tables["Physicians"])
    day = Section("Through the day")
    day.picture(
        "A whole visit's waiting, by the hour of arrival.", partial(result.plot, "hours"), 3.6
    )
    day.picture("The mean number in the waiting room.", partial(result.plot, "waiting_room"), 3)
    sections.append(day.table(tables["Hours"]))
    if result.seen.mean <= MOST_PATIENTS:
        sections += simulated_day(result.replay())
    if result.template:
        sections.append(with_template(Section("The template"), result.clinic, result.template))
    return sections


def _scenarios(result: Comparison) -> list[Section]:
    tables, height = result.tables(), plots.height(len(result.scenarios))
    main = Section("The main figures", [_WAITING]).table(tables["Scenarios"])
    sections = [main.picture("Left is better.", partial(result.plot, "wait"), height)]
    if "Changes" in tables:
        changes = tables["Changes"]
        shares = changes["measure"].str.startswith("Share")
        changes.loc[shares, ["change", "half_width"]] *= 100
        changes["measure"] = changes["measure"].replace(
            "^Share(.*)", r"Share\1, percentage points", regex=True
        )
        sections.append(Section(f"Changes from {result.scenarios[0].name}").table(changes))
    headings = {"Types": "By type of patient", "Steps": "By step", "Resources": "Staff and rooms"}
    return sections + [Section(h).table(tables[n]) for n, h in headings.items() if n in tables]
