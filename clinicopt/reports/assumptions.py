"""What a report takes for granted about the clinic, so that a reader can challenge it."""

from collections.abc import Iterable, Iterator

import pandas as pd

from cliniccore.clinic import Clinic
from cliniccore.sim import Distribution
from cliniccore.wording import series
from clinicopt.reports.page import Section

BY_CHANCE = (
    "One patient's time has no bearing on the next's, and nobody works faster because there is "
    "a queue."
)


def assuming(lines: Iterable[str]) -> Section:
    return Section("What this assumes").points([*lines])


def minutes_of(length: Distribution) -> str:
    if not length.deviation:
        return f"{length.expected:.3g} minutes"
    return f"{length.expected:.3g} minutes on average, give or take {length.deviation:.3g}"


def attendance(no_show: float, lateness: Distribution | None, who: str = "booked patients") -> str:
    text = f"Of {who}, {no_show:.0%} do not come. The rest" if no_show else f"All {who} come. They"
    if lateness is None:
        return f"{text} arrive on time."
    mean = lateness.expected
    when = f"{abs(mean):.3g} minutes {'late' if mean > 0 else 'early'}" if mean else "on time"
    return f"{text} arrive {when} on average, give or take {lateness.deviation:.3g} minutes."


def of_clinic(clinic: Clinic) -> Section:
    steps = pd.DataFrame(
        {
            "Type of patient": kind.name,
            "Step": step.name,
            "Needs": step.resource or "nobody",
            "Takes": minutes_of(step.duration),
            "Taken by": f"{sum(chance for way, chance in kind.ways if step in way):.0%}",
        }
        for kind in clinic.types
        for step in kind.steps
    )
    return assuming(_clinic_lines(clinic)).table(steps)


def _clinic_lines(clinic: Clinic) -> Iterator[str]:
    staff = series([f"{count:,} \u00d7 {name}" for name, count in clinic.counts.items()])
    rostered = ", with the shifts and breaks that were given" * bool(clinic.shifts or clinic.breaks)
    yield f"The clinic is open from {clinic.opens} to {clinic.closes}."
    if staff:
        yield f"It has {staff}{rostered}."
    if clinic.lists > 1:
        yield "Each physician has a list of their own."
    if clinic.physician_late:
        yield f"Physicians start late by {minutes_of(clinic.physician_late)}."
    habits: dict[tuple[float, Distribution | None], list[str]] = {}
    for kind in (kind for kind in clinic.types if kind.share):
        habits.setdefault((clinic.no_show_of(kind), kind.lateness or clinic.lateness), []).append(
            kind.name
        )
    for habit, names in habits.items():
        yield attendance(*habit, f"{series(names) if len(habits) > 1 else 'booked'} patients")
    walk_ins = sum(map(clinic.walk_ins_of, clinic.types))
    yield f"About {walk_ins:,.1f} patients a day walk in." if walk_ins else "Nobody walks in."
    yield BY_CHANCE
