"""How ways of booking compare: on a history, or on simulated runs of referrals."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore.days import MAX_DAYS, WEEKDAYS
from cliniccore.days import weekday as parse_weekday
from cliniccore.errors import InputError, unknown
from cliniccore.headings import Headings
from cliniccore.results import Result, as_table
from cliniccore.statistics import Estimate, as_columns
from cliniccore.wording import counted, in_place_of, series
from mdcu.problem.template import RULES, Template
from mdcu.problem.unit import Unit
from mdcu.results import plots
from mdcu.results.headings import POLICIES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FIRST_FREE, TEMPLATE, DIARY, HINDSIGHT = "first free slot", "template", "diary", "hindsight"
AVERAGE_DAY, PRESENT, NEW = "average day's template", "present template", "new template"


@dataclass(frozen=True)
class Outcome:
    """One way of booking. Patients who cancel are in no count.

    ``turned_away`` get no visit, although their due date, or else their earliest, is within the
    plan; the others with no visit are ``left_for_later``.
    ``missed_due`` are booked late or not at all. Days are waited from the referral to the
    first visit, by those who are booked. ``peak_chairs`` is a day's most places in use, and
    ``busiest_hour`` the share of the nurses' time that is hands-on in a day's busiest hour; both
    are means over the days. ``nurse_load`` is that share over all hours.
    """

    policy: str
    booked: int
    turned_away: int
    left_for_later: int
    missed_due: int
    days_waited: float
    add_on_days_waited: float
    peak_chairs: float
    nurse_load: float
    busiest_hour: float


@dataclass(frozen=True)
class Fate:
    """A referral's day numbers, and the day of its first visit under each policy that books it."""

    patient: str
    requested: int
    due: int | None
    first_visit: dict[str, int]


class Replay(Result):
    """A history, booked again in each way. No plan misses fewer than ``least_missed`` due dates."""

    FORMAT: ClassVar[str] = "mdcu.replay"

    outcomes: tuple[Outcome, ...]
    fates: tuple[Fate, ...]
    referrals: int
    cancelled: int
    least_missed: int
    urgent_days: int
    template: Template | None
    unit: Unit

    def outcome(self, policy: str) -> Outcome:
        """That of ``first free slot``, ``template``, ``diary`` or ``hindsight``."""
        known = {outcome.policy: outcome for outcome in self.outcomes}
        if policy not in known:
            raise InputError(unknown("policy", policy, known))
        return known[policy]

    def gap_closed(self, policy: str) -> float | None:
        """Its share of the way from the first free slot to hindsight, in missed due dates."""
        worst, best = (self.outcome(name).missed_due for name in (FIRST_FREE, HINDSIGHT))
        return (worst - self.outcome(policy).missed_due) / (worst - best) if worst > best else None

    def summary(self) -> str:
        simple, diary = self.outcome(FIRST_FREE), self.outcome(DIARY)
        ways = {DIARY: "at the times that the diary offers", FIRST_FREE: "in the first free slot"}
        ways |= {TEMPLATE: "by the template"} if self.template else {}
        best = min((FIRST_FREE, *ways), key=lambda name: self.outcome(name).missed_due)
        chosen = self.outcome(best)
        others = [f"{self.outcome(n).missed_due:,} {w}" for n, w in ways.items() if n != best]
        own = diary if best == FIRST_FREE else chosen
        return (
            f"Book patients {ways[best]}. Of {counted(self.referrals - self.cancelled, 'referral')}"
            f", {chosen.missed_due:,} then miss their due date, against {series(others)}. With the "
            f"{own.policy} in place of the first free slot, patients wait "
            f"{in_place_of(own.days_waited, simple.days_waited, '.1f', ' days')} on average, and "
            f"{in_place_of(own.turned_away, simple.turned_away, ',')} get no visit. The best plan "
            "found in hindsight, knowing every referral in advance, misses "
            f"{counted(self.outcome(HINDSIGHT).missed_due, 'due date')}."
        )

    def _headings(self) -> Headings:
        return POLICIES

    def to_frame(self) -> pd.DataFrame:
        """One row per way of booking."""
        return as_table(self.outcomes)

    def by_patient(self) -> pd.DataFrame:
        """One row per referral that was not cancelled, with each policy's first visit."""
        names = ["requested", "due", *(outcome.policy for outcome in self.outcomes)]
        days = ([f.requested, f.due, *map(f.first_visit.get, names[2:])] for f in self.fates)
        dates = [[None if day is None else self.unit.date_of(day) for day in own] for own in days]
        frame = pd.DataFrame(dates, columns=names, dtype=object)
        frame.insert(0, "patient", [fate.patient for fate in self.fates])
        return frame

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {"Policies": self.to_frame(), "Referrals": self.by_patient()}
        return tables | ({"Template": slots_table(self.template)} if self.template else {})

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """The due dates that each way misses."""
        return plots.policies(self.to_frame(), ax)


@dataclass(frozen=True)
class Score:
    """An `Outcome` as means over simulated runs. ``fewer_missed`` is than the first free slot."""

    policy: str
    missed_due: Estimate
    fewer_missed: Estimate
    turned_away: Estimate
    days_waited: Estimate
    add_on_days_waited: Estimate
    peak_chairs: Estimate


class WeekTemplate(Result):
    """A template, and its score beside other ways of booking on the same fresh ``runs``."""

    FORMAT: ClassVar[str] = "mdcu.week_template"

    template: Template
    scores: tuple[Score, ...]
    runs: int
    referrals: float
    unit: Unit

    def summary(self) -> str:
        simple, *others, own = self.scores
        gain = own.fewer_missed
        verdict = f"Book by the {own.policy}."
        if -gain.mean > gain.half_width:
            verdict = f"Do not use the {own.policy}: it does worse than booking without one."
        elif gain.mean <= gain.half_width:
            verdict = f"The {own.policy} is not shown to do better than booking without one."
        rivals = [f"{one.missed_due.mean:,.0f} with the {one.policy}" for one in (simple, *others)]
        text = (
            f"{verdict} Of about {self.referrals:,.0f} referrals in "
            f"{counted(self.unit.days, 'day')}, {own.missed_due.mean:,.0f} \u00b1 "
            f"{own.missed_due.half_width:,.0f} miss their due date with it, against "
            f"{series(rivals)}. Patients wait {own.days_waited.mean:.1f} days on average, against "
            f"{simple.days_waited.mean:.1f} with the first free slot."
        )
        return text if -gain.mean > gain.half_width else f"{text} {rules_in_words(self.template)}"

    def _headings(self) -> Headings:
        return POLICIES

    def to_frame(self) -> pd.DataFrame:
        """The slots, in the form that `read_template` reads."""
        return slots_table(self.template)

    def comparison(self) -> pd.DataFrame:
        """One row per way of booking."""
        return pd.DataFrame(as_columns(vars(score)) for score in self.scores)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"Template": self.to_frame(), "Comparison": self.comparison()}

    def plot(self, weekday: str | None = None, *, ax: Axes | None = None) -> Axes:
        """One weekday's slots; by default the first that has any."""
        table = self.to_frame()
        name = table["weekday"].iloc[0] if weekday is None else parse_weekday(weekday)
        return plots.slots(table[table["weekday"].isna() | (table["weekday"] == name)], name, ax)


def slots_table(template: Template) -> pd.DataFrame:
    counts = Counter(
        (slot.weekday, slot.time, slot.minutes, slot.reserved) for slot in template.slots
    )
    ordered = sorted(
        counts, key=lambda slot: (WEEKDAYS.index(slot[0]) if slot[0] else -1, *slot[1:])
    )
    rows = [(*slot[:3], counts[slot], "yes" if slot[3] else "no") for slot in ordered]
    frame = pd.DataFrame(rows, columns=["weekday", "time", "minutes", "count", "reserved"])
    return frame.assign(**{rule: getattr(template, rule) for rule in RULES})


def rules_in_words(template: Template) -> str:
    def from_when(days: int) -> str:
        return f"{counted(days, 'working day')} before" if days else "the day itself"

    text = ""
    if reserved := sum(slot.reserved for slot in template.slots):
        text = (
            f"Keep the {counted(reserved, 'reserved slot')} for patients who are due within "
            f"{counted(template.urgent_days, 'working day')}, and release them "
            f"{'on ' * (not template.release_days)}{from_when(template.release_days)}. "
        )
    if template.share_days >= MAX_DAYS:
        return (
            text
            + "A short treatment may take a longer slot whenever that day has none of its own size."
        )
    return text + (
        f"A short treatment may take a longer slot {'from' if template.share_days else 'on'} "
        f"{from_when(template.share_days)}, or if it would otherwise be late."
    )
