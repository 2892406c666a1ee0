"""The report on an infusion plan."""

from functools import partial

import mdcu
from cliniccore.wording import counted
from clinicopt.reports.page import Page, Section

MOST_DAYS_DRAWN = 10


def page_for(plan: mdcu.Plan) -> Page:
    unit = plan.unit
    proof = "is proven best" if plan.status == "optimal" else "is the best that was found"
    about = (
        f"{counted(unit.nurses, 'nurse')} and {counted(unit.beds, 'bed')}, open {unit.opens} to "
        f"{unit.closes}. The method {plan.method} took {plan.seconds:.1f} seconds. The plan "
        f"{proof}, and has passed an independent check of every bed, nurse and time."
    )
    sections = [Section("The unit and the method", [about])]
    if plan.unscheduled:
        sections.append(_left_out(plan))
    if plan.appointments:
        sections += [_days(plan), Section("Appointments").table(plan.to_frame())]
    if plan.unscheduled:
        sections.append(Section("Everyone left out, and why").table(plan.left_out()))
    return Page("Infusion schedule", plan.summary(), sections, plan.notices)


def _left_out(plan: mdcu.Plan) -> Section:
    text = (
        f"{counted(len(plan.unscheduled), 'patient')} could not be booked. Short treatments are "
        "the easiest to fit, so see whether the long ones are bearing the shortage."
    )
    if plan.fairness and plan.fairness.early_fraction is not None:
        older = plan.fairness.early_fraction
        text += f" Of those left out, {older:.0%} are from the older half of the request dates."
    section = Section("Who is left out", [text]).table(plan.left_out_by("treatment_minutes"))
    return section.picture("Patients booked and left out.", partial(plan.plot, "denials"), 3.4)


def _days(plan: mdcu.Plan) -> Section:
    days, unit = sorted({a.day for a in plan.appointments}), plan.unit
    cut = [f"The first {MOST_DAYS_DRAWN} days are drawn."] if len(days) > MOST_DAYS_DRAWN else []
    section = Section("Day by day", cut)
    pictures = (
        ("beds", "Treatments by bed.", min(1.6 + 0.25 * unit.beds, 13)),
        ("nurses", "Each nurse's work.", min(1.6 + 0.3 * unit.nurses, 13)),
        ("occupancy", "Beds and nurses in use.", 2.8),
    )
    for day in days[:MOST_DAYS_DRAWN]:
        for kind, caption, height in pictures:
            section.picture(caption, partial(plan.plot, kind, day=day), height)
    return section
