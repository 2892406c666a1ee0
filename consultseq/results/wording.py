"""Calling rules and their effects, in the words of a clinic's receptionist and manager."""

from cliniccore.clock import format_clock
from cliniccore.statistics import Estimate
from cliniccore.wording import counted, in_place_of, series
from consultseq.engine import ladders
from consultseq.engine.ladders import Condition, Ladder, Rung
from consultseq.engine.score import Score
from consultseq.problem.policy import CLASSES, ORDERS, Policy

ONE = dict(
    zip(CLASSES, ("a booked patient", "a walk-in", "a patient back from tests"), strict=True)
)
MANY = dict(zip(CLASSES, ("booked patients", "walk-ins", "patients back from tests"), strict=True))
_SHORT = dict(zip(CLASSES, ("booked", "walk-in", "back from tests"), strict=True))
_AT_A_STATION = ONE | {"return": "a patient who is back for a second time"}
_WHOEVER = {
    "arrival": "whoever joined the queue first",
    "appointment": "whoever has the earliest appointment, taking a walk-in's arrival as theirs",
    "priority": "whoever has the highest priority",
    "shortest step first": "whoever usually needs the least time here",
    "longest in the clinic": "whoever came to the clinic first",
    "most work left first": "whoever has the most minutes of later steps",
    "least work left first": "whoever is nearest to finishing their visit",
    "returning first": "patients who are back for a second time first",
    "booked before walk-ins": "booked patients before walk-ins",
    "heaviest weight first": "whoever's type has the highest weight",
    "most weight a minute first": "whoever has the highest weight for each minute needed here",
}
_STOCK = {
    "fcfs": _WHOEVER["arrival"],
    "est": "the class with the shortest consultations first, allowing for your weights",
    **{
        name: f"{MANY[CLASSES[a]]} first, then {MANY[CLASSES[b]]}, then {MANY[CLASSES[c]]}"
        for name, (a, b, c) in ORDERS.items()
    },
}
THREE_QUEUES = (
    "Keep three queues: booked patients in order of appointment, walk-ins in order of arrival, and "
    "returning patients in order of return. Look only at the first in each."
)


def whom(name: str) -> str | None:
    """What follows "call", for a stock rule."""
    words = " ".join(name.casefold().split())
    return _WHOEVER.get(words) or _STOCK.get(words.replace(" ", ""))


def titled(name: str) -> str:
    """A rule in a table: a stock one in words."""
    if name in ORDERS:
        return ", then ".join(_SHORT[CLASSES[k]] for k in ORDERS[name])
    return f"{words} ({name})" if (words := whom(name)) else name


def called(name: str, formula: str) -> str:
    """What follows "call", for any rule. One that has no name but its formula is not spelt out."""
    is_formula = name.replace(" ", "") == formula.replace(" ", "") or any(c in name for c in "(*")
    return whom(name) or ("by your formula" if is_formula else f"by the rule {name!r}")


def _condition(condition: Condition) -> str:
    limit, above = condition.limit, condition.above
    if condition.fact == ladders.WAITED:
        return f" who has waited here over {limit:g} minutes"
    if condition.fact == ladders.DUE:
        return f" who is due within {limit:g} minutes, or overdue" if limit else " who is due"
    if condition.fact == ladders.CLOCK:
        return f", {'after' if above else 'until'} {format_clock(limit)}"
    return (
        f", while {condition.room} has {'more than' if above else 'at most'} "
        f"{counted(int(limit), 'patient')}, waiting or being seen"
    )


def _rung(rung: Rung, classes: dict[str, str]) -> str:
    who = "anyone"
    if group := rung.group:
        who = classes[group.name] if group.is_class else f"a patient of the type {group.name}"
    return who + (_condition(rung.condition) if rung.condition else "")


def ladder_lines(ladder: Ladder, *, hospital: bool) -> tuple[str, ...]:
    """The instruction, and then what to do where it leaves a choice."""
    ties = f"Where that leaves a choice, call {_WHOEVER[ladder.ties]}."
    if not ladder.rungs:
        return (f"Call {_WHOEVER[ladder.ties]}.",)
    rungs = [_rung(rung, ONE if hospital else _AT_A_STATION) for rung in ladder.rungs]
    whole = {r.group.name for r in ladder.rungs if r.group and r.group.is_class and not r.condition}
    open_ended = whole != {*CLASSES}
    numbered = (f"({k}) {who}" for k, who in enumerate(rungs + ["anyone else"] * open_ended, 1))
    return (
        f"Call the first of these who is waiting: {'; '.join(numbered)}.",
        *[ties] * (open_ended or not hospital),
    )


def overriding(max_wait: float | None) -> tuple[str, ...]:
    if max_wait is None:
        return ()
    return (f"Anyone who has waited {max_wait:g} minutes goes ahead of that order.",)


def class_waits(score: Score, before: Score | None = None) -> str:
    """Each class's mean wait, beside what it was ``before``."""
    parts: list[str] = []
    for name, own in score.waits.items():
        then = before.waits[name].mean if before and name in before.waits else None
        minutes = in_place_of(own.mean, then, ".1f", " minutes" * (not parts))
        parts.append(f"{MANY[name]} {'wait ' * (not parts)}{minutes}")
    return series(parts) or "nobody waits"


def weighted(policy: Policy) -> str:
    shares = series([f"{weight:.0%}" for weight in policy.weights])
    return f"The average of the three waits, weighted {shares},"


def by(saving: Estimate, fall: str = "lower", rise: str = "higher") -> str:
    """What follows "is", for a paired fall in minutes."""
    if abs(saving.mean) <= saving.half_width:
        return "not clearly different"
    size = Estimate(abs(saving.mean), saving.half_width)
    return f"{size} minutes {fall if saving.mean > 0 else rise}"


def busiest(score: Score) -> str:
    room = score.bottleneck
    return f"The busiest place is {room.room}, which is in use {room.utilisation:.0%} of the time."


def lost_by_hand(loss: Estimate) -> str:
    """What the evolved formula adds to the form that is followed by hand."""
    if loss.mean <= loss.half_width:
        return "The evolved formula itself, which needs a computer, does no better than this."
    return f"The evolved formula itself, which needs a computer, saves a further {loss} minutes."
