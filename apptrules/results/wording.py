"""A schedule and its effects, in the words of a clinic's manager."""

from collections.abc import Iterable
from itertools import pairwise

from apptrules.engine.formulas import Formula
from apptrules.engine.score import Score
from apptrules.problem.clinic import Clinic
from cliniccore.clock import format_clock
from cliniccore.statistics import Estimate
from cliniccore.wording import in_place_of

_MOST_LISTED = 12  # appointments; more are described by their spacing
_PATTERNS = {
    "IBFI": "equal intervals",
    "2BEG": "two patients at the start and then equal intervals",
    "MBFI": "two patients at a time",
    "OFFSET": "the first patients a little early and the rest a little late",
    "DOME": "short intervals at each end and longer ones in the middle",
    "RULE7": "two patients at the start and then intervals with some slack",
    "UNIVERSAL": "the built-in rule for any clinic",
}
_MOST_CHARACTERS = 120  # of a formula that is worth reading in a sentence
_SYMBOLS = {
    "M": "a consultation's mean length",
    "V": "the standard deviation of a consultation's length",
    "CV": "a consultation's standard deviation over its mean",
    "L": "the session's length",
    "P": "the number of patients",
    "PN": "the no-show rate",
    "PW": "the walk-in rate",
    "CR": "the price of idle time over ten times that of waiting",
}
COST = "The cost, which adds up waiting, idle time and overtime at a price for each,"


def named(score: Score) -> str:
    """A standard rule is described, with its short name after."""
    pattern = _PATTERNS.get(score.name.upper())
    return f"{pattern} ({score.name})" if pattern else score.name


def booking(score: Score, clinic: Clinic) -> str:
    """The instruction to book a schedule's times."""
    opening, minutes = clinic.opening, [round(time) for time in score.times]
    times = [str(m) if opening is None else format_clock(opening + m) for m in minutes]
    after = " minutes after opening" * (opening is None)
    kinds = score.order if score.order and len({*score.order}) > 1 else None
    if len(times) == 1:
        return f"Book the patient at {times[0]}{after}."
    if len(times) <= _MOST_LISTED:
        times = [f"{t} ({kind})" for t, kind in zip(times, kinds, strict=True)] if kinds else times
        return f"Book patients at {', '.join(times[:-1])} and {times[-1]}{after}."
    least, *_, most = sorted(later - sooner for sooner, later in pairwise(minutes))
    apart = f"{least}" if least == most else f"{least} to {most}"
    return (
        f"Book {len(times):,} patients from {times[0]} to {times[-1]}{after}, {apart} "
        f"minute{'s' * (apart != '1')} apart, at the times{' and in the order' * bool(kinds)} in "
        "the table of appointments."
    )


def effects(score: Score, before: Score | None = None) -> str:
    """What patients and the doctor get, each beside what they got ``before``."""

    def figure(measure: str, form: str, unit: str = "") -> str:
        return in_place_of(getattr(score, measure), getattr(before, measure, None), form, unit)

    walk_ins = ""
    if score.walk_in_wait is not None:
        walk_ins = f", and walk-ins alone {figure('walk_in_wait', '.1f')}"
    return (
        f"patients wait on average {figure('mean_wait', '.1f', ' minutes')}{walk_ins}. In a "
        f"session the doctor is idle for {figure('total_idle', '.1f', ' minutes')}, and works past "
        f"closing for {figure('overtime', '.1f')}. Of all sessions, "
        f"{figure('overtime_risk', '.0%')} run late."
    )


def cost_change(saving: Estimate, other: Score) -> str:
    """``saving`` is the paired fall in cost from ``other``. The sentence is left open."""
    if abs(saving.mean) <= saving.half_width or not other.cost:
        return f"{COST} shows no clear difference"
    share, doubt = abs(saving.mean) / other.cost, saving.half_width / other.cost
    return f"{COST} is {share:.2%} \u00b1 {doubt:.2%} {'lower' if saving.mean > 0 else 'higher'}"


def formula_explained(formula: str) -> str:
    if len(formula) > _MOST_CHARACTERS:
        return "The times come from a long formula, which is in the table Rule."
    return (
        f"As a formula, patient i is booked {formula} minutes after opening. "
        f"{symbols_in([formula])}"
    )


def symbols_in(formulas: Iterable[str]) -> str:
    used = {node.name for formula in formulas for node in Formula(formula).tree}
    meanings = "".join(f"; {name} is {words}" for name, words in _SYMBOLS.items() if name in used)
    return f"The first patient has i = 0{meanings}."
