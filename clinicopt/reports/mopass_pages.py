"""Reports on day templates."""

from functools import partial
from typing import Any

import mopass
from cliniccore.wording import counted
from clinicopt.reports.assumptions import of_clinic
from clinicopt.reports.day_templates import with_template
from clinicopt.reports.page import Page, Section, how, sampling_note
from clinicopt.reports.pictures import Link
from clinicopt.reports.simulated_day import simulated_day


def page_for(result: Any) -> Page:
    assumed = of_clinic(result.clinic)
    limit = (
        f"A day fits if work runs past closing on at most {result.clinic.overtime_risk:.0%} "
        "of days."
    )
    if isinstance(result, mopass.WhatIf):
        section = Section("The options", [limit]).table(result.to_frame())
        section.picture("The most patients that fit.", result.plot, 2.6)
        method = how("For each option, a search looked for the fullest template that fits.")
        return Page("What more staff would buy", result, [section], assumed, [method])
    sampled = sampling_note(result.sessions, "day")
    if isinstance(result, mopass.Evaluation):
        sections = [_template("The template", result), *_day(result)]
        return Page("Day template", result, sections, assumed, [how(sampled)])
    sizes = Section("Every number of patients").table(result.to_frame().drop(columns="crowding"))
    sizes.picture(
        "How the day's mean stay varies. Half of all days lie in the box, and nine in ten on "
        "its line.",
        partial(result.plot, "boxes"),
        3.2,
    )
    sections = [_choices(result, limit), *_day(result.choose()), sizes]
    return Page("Patients booked against their waiting", result, sections, assumed, [how(sampled)])


def _choices(front: mopass.Front, limit: str) -> Section:
    about = f"Each blue point is the best template found for that number of patients. {limit}"
    advised, table, panels, links = front.choose().patients, front.to_frame(), [], []
    for k, (patients, wait) in enumerate(zip(table["patients"], table["wait"], strict=True)):
        heading = counted(patients, "patient") + " (advised)" * (patients == advised)
        template = front.choose(patients=patients)
        about_it = [template.summary()]
        if len(better := table[(table["patients"] > patients) & (table["wait"] < wait - 1)]):
            about_it.append(
                f"The search did badly here. The template for {better['patients'].iloc[0]} "
                "has less waiting, so use that with some appointments left empty."
            )
        panels.append(_template(heading, template, *about_it))
        links.append(Link(patients, wait, k, f"{heading}, who wait {wait:.1f} minutes"))
    section = Section("The template", [about])
    section.picture("Right and down is better.", front.plot, 3.6, links)
    return section.choice("Template for", panels, [*table["patients"]].index(advised))


def _template(heading: str, result: mopass.Evaluation, *paragraphs: str) -> Section:
    section = with_template(Section(heading, paragraphs), result.clinic, result.template)
    return section.table(result.tables()["Use"])


def _day(result: mopass.Evaluation) -> list[Section]:
    heading = f"One simulated day, with {counted(result.patients, 'patient')} booked"
    return simulated_day(mopass.replay(result.clinic, result), heading)
