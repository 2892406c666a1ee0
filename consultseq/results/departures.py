"""Sentences on when a rule departs from the fixed order that it mostly follows."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from cliniccore.clock import format_clock
from consultseq.engine.decisions import CLOCK, Decision
from consultseq.problem.policy import CLASSES
from consultseq.results.wording import ONE

_LEAST_SHARE = 0.002  # of decisions, for a departure to be worth a sentence


def departures(decisions: list[Decision], order: str) -> Iterator[str]:
    swaps = Counter(
        (d.by_order(order), d.chosen) for d in decisions if d.by_order(order) != d.chosen
    )
    for (passed, chosen), count in swaps.most_common(3):
        if count >= _LEAST_SHARE * len(decisions):
            cases = [d for d in decisions if d.by_order(order) == passed and chosen in d.waiting]
            yield (
                f"In {count / len(decisions):.1%} it puts {ONE[CLASSES[chosen]]} before "
                f"{ONE[CLASSES[passed]]}{_when(cases, chosen)}."
            )


def _when(cases: list[Decision], chosen: int) -> str:
    """The single threshold that best tells the departures from the other cases."""
    departs = np.array([case.chosen == chosen for case in cases])
    best, text = 0.3, ""  # a weaker split would mislead
    if departs.all():
        return ", whenever both wait"
    for fact in cases[0].facts:
        values = np.array([case.facts.get(fact, np.nan) for case in cases])
        for limit in np.unique(np.round(np.nanquantile(values, np.linspace(0.02, 0.98, 49)))):
            for word, side in (("above", values > limit), ("at most", values <= limit)):
                if (contrast := side[departs].mean() - side[~departs].mean()) > best:
                    shown = format_clock(limit) if fact == CLOCK else f"{limit + 0:g}"
                    word = {"above": "after", "at most": "up to"}[word] if fact == CLOCK else word
                    best, text = contrast, f", mostly when {fact} {word} {shown}"
    return text
