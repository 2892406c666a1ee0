"""Calling rules at one resource of a whole clinic, beside today's."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore import plotting
from cliniccore.clinic import Clinic, Slot, plots
from cliniccore.clinic.calling import calling_at
from cliniccore.clinic.comparison import is_clear
from cliniccore.clinic.measures import GIVING_UP
from cliniccore.headings import Headings
from cliniccore.results import Result
from cliniccore.statistics import Estimate, as_columns
from cliniccore.wording import series
from consultseq.engine.station_scoring import RuleScore
from consultseq.engine.stations import TODAY
from consultseq.results import wording
from consultseq.results.by_hand import ByHand, instructions
from consultseq.results.headings import AT_A_STATION

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EVOLVED = "the evolved rule"
_LEAST_SAVING = 0.005  # minutes


class StationRules(Result):
    """``rules`` are the cheapest first. ``name``, ``formula`` and ``cost`` are the one to use.

    ``clinic`` calls by that rule. After a search, ``stock`` names the best rule that needs none,
    and ``gain_over_stock`` is what the search added. ``by_hand`` is a form of an evolved rule that
    needs no computer.
    """

    FORMAT: ClassVar[str] = "consultseq.station_rules"

    station: str
    name: str
    formula: str
    cost: float
    half_width: float
    rules: tuple[RuleScore, ...]
    weighted: bool
    stock: str | None = None
    gain_over_stock: Estimate | None = None
    by_hand: ByHand[RuleScore] | None = None
    seconds: float = 0
    sessions: int
    template: tuple[Slot, ...]
    clinic: Clinic

    def summary(self) -> str:
        rules = {rule.name: rule for rule in self.rules}
        best, today = rules[self.name], rules[TODAY]
        wait = "weighted waiting in a visit" if self.weighted else "waiting in a visit"
        if any(rule.gave_up_share.mean for rule in self.rules):
            wait += f" (counting {GIVING_UP} more minutes for each who gives up)"
        if best is today:
            whom = wording.whom(calling_at(self.clinic, self.station).by)
            return (
                f"At the {self.station}, keep today's rule{f': call {whom}' * bool(whom)}. "
                f"None was clearly better. With it, {wait} averages "
                f"{Estimate(today.cost, today.half_width)} minutes."
            )
        hand = self.by_hand if self.name == EVOLVED else None
        how = f"call {wording.called(self.name, self.formula)}."
        if hand and hand.keeps_the_gain:
            best, how = hand.score, " ".join(hand.lines)
            how = how[0].lower() + how[1:]
        elif self.name == EVOLVED:
            how = (
                "call by the evolved formula, which is in the table of formulas and needs a "
                "computer."
            )
        text = (
            f"At the {self.station}, {how} Then {wait} goes from {today.cost:.1f} minutes to "
            f"{best.cost:.1f} on average, a saving of {best.saving} minutes."
        )
        paying = [
            f"{kind} patients by {own.change.mean:.1f} minutes"
            for kind, own in best.waits.items()
            if own.change.mean > 0 and is_clear(own.change)
        ]
        text += f" It rises for {series(paying)}." if paying else " No type clearly waits longer."
        if abs(best.overtime_risk.mean - today.overtime_risk.mean) > today.overtime_risk.half_width:
            text += (
                f" Days that run over go from {today.overtime_risk.mean:.1%} to "
                f"{best.overtime_risk.mean:.1%}."
            )
        if hand and best is hand.score:
            text += f" {wording.lost_by_hand(hand.loss)}"
        elif hand:
            text += (
                f" The best form that can be followed by hand loses {hand.loss} minutes of that."
            )
        if self.name == EVOLVED and self.stock not in (TODAY, None):
            simple = wording.whom(str(self.stock)) or "by today's rule"
            text += (
                f" The best standard rule is to call {simple}; the formula saves "
                f"{self.gain_over_stock} minutes more than that."
            )
        return text

    def _headings(self) -> Headings:
        return AT_A_STATION

    def to_frame(self) -> pd.DataFrame:
        """One row per rule."""
        impatient = any(rule.gave_up_share.mean for rule in self.rules)
        return pd.DataFrame(
            {"name": rule.name, "cost": rule.cost, "half_width": rule.half_width}
            | as_columns({"saving": rule.saving, "overtime_risk": rule.overtime_risk})
            | as_columns({"gave_up_share": rule.gave_up_share} if impatient else {})
            for rule in self.rules
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        rules = (*self.rules, *([self.by_hand.score] if self.by_hand else []))
        waits = (
            as_columns({"name": rule.name, "type": kind} | vars(own))
            for rule in rules
            for kind, own in rule.waits.items()
        )
        formulas = [{"name": rule.name, "formula": rule.formula} for rule in rules]
        return {
            "Rules": self.to_frame(),
            "Waits": pd.DataFrame(waits),
            "Formulas": pd.DataFrame(formulas),
        } | self._lines()

    def _lines(self) -> dict[str, pd.DataFrame]:
        if self.by_hand:
            return {"By hand": self.by_hand.to_frame()}
        return (
            {"By hand": instructions([f"Call {whom}."])}
            if (whom := wording.whom(self.name))
            else {}
        )

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Each rule's saving on today's."""
        ax = plotting.axes(ax, 9, plots.height(len(self.rules)))
        rows = [(rule.name, rule.saving.mean, rule.saving.half_width) for rule in self.rules]
        plotting.ranked(ax, rows, "Minutes saved on today's rule")
        return ax


def worth_using(rule: RuleScore) -> bool:
    return rule.saving.mean > 0 and is_clear(rule.saving, _LEAST_SAVING)
