"""Reports on a clinic that was learnt from a log, or checked against one."""

from contextlib import suppress
from functools import partial

from cliniccore.clinic import plots
from cliniccore.errors import InputError
from cliniccore.learning.results import LearntClinic, Validation
from clinicopt.reports.day_templates import with_template
from clinicopt.reports.page import Page, Section

_METHOD = "The log's own appointments were run through the model many times. Times are minutes."
_USE = (
    "The model is a description of the clinic, learnt from its log. Where it holds, it can be used "
    "to try a change before making it."
)


def page_for(result: LearntClinic | Validation) -> Page:
    if isinstance(result, Validation):
        return Page("A clinic beside its log", result, _checks(result))
    tables = result.tables()
    sections = [Section("What this is for", [_USE])]
    sections += _checks(result.validation) if result.validation else []
    sections.append(Section("What the log cannot tell").points(result.limits))
    sections.append(Section("What was inferred").table(tables["Findings"]))
    if result.lengths:
        lengths = Section("How long the steps take")
        sections.append(
            lengths.picture("Dots are the log, and lines the model.", result.plot, 5.5).table(
                tables["Lengths"]
            )
        )
    if result.template:
        sections.append(with_template(Section("Today's template"), result.clinic, result.template))
    read_as = [notice for notice in result.notices if notice not in result.limits]
    method = [Section("How the log was read").points(read_as)] * bool(read_as)
    return Page("A clinic learnt from its log", result, sections, method=method, notices=())


def _checks(result: Validation) -> list[Section]:
    tables = result.tables()
    steps = sum(check.measure == "length of" for check in result.checks)
    section = Section("The model beside the log", [*result.causes[2:], _METHOD]).table(
        tables["Checks"]
    )
    for kind, caption, height in (
        ("waits", "The stay and the waits.", plots.height(steps + 3)),
        ("lengths", "The lengths of the steps.", plots.height(steps + 1)),
        ("waiting_room", "Patients who are between logged steps, or before the first.", 3.6),
    ):
        with suppress(InputError):  # the log may not tell it
            section.picture(caption, partial(result.plot, kind), height)
    return [section.table(tables["Waiting room"]) if "Waiting room" in tables else section]
