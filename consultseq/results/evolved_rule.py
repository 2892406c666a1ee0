"""An evolved calling rule, beside the best stock rule."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from cliniccore.clock import format_clock
from cliniccore.headings import Headings
from cliniccore.results import Result
from cliniccore.wording import in_place_of
from consultseq.engine.score import Score
from consultseq.problem.hospital import Hospital
from consultseq.problem.policy import Policy
from consultseq.results import plots, wording
from consultseq.results.by_hand import ByHand, instructions
from consultseq.results.comparison import score_tables
from consultseq.results.explanation import Explanation
from consultseq.results.headings import RULES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_UNNOTICED = 0.25  # minutes


class EvolvedRule(Score, Result):
    """An evolved rule, scored on fresh sessions beside the best stock rule at today's times.

    ``times`` are the appointments that go with it, in minutes from opening; ``hospital`` has them.
    If they are new, ``stock_retimed`` is the best stock rule at those times, and ``booked_later``
    the mean minutes by which an appointment moved. ``by_hand`` is a form of the rule that needs no
    computer; a stock rule has none. ``first_come`` is the score of calling in order of arrival.
    """

    FORMAT: ClassVar[str] = "consultseq.evolved_rule"

    size: int
    times: tuple[float, ...]
    retimed: bool
    baseline: Score
    explanation: Explanation
    method: str
    seconds: float
    policy: Policy
    sessions: int
    hospital: Hospital
    stock_retimed: Score | None = None
    booked_later: float = 0
    by_hand: ByHand[Score] | None = None
    first_come: Score | None = None

    def summary(self) -> str:
        hand, rule, text = self.by_hand, self._advised(), f"Call {self._whom()}."
        if hand and rule is hand.score:
            text = " ".join(line for line in hand.lines if line != wording.THREE_QUEUES)
        if self.retimed:
            text = f"Book at the new times in the table of appointments. {text}"
        average, before = wording.weighted(self.policy), self.baseline
        if not hand and not self.retimed and self.formula == before.formula:
            turn = self.first_come
            beside = "Compared with calling in order of arrival" if turn else "With it"
            minutes = in_place_of(self.cost, turn.cost if turn else None, ".1f", " minutes")
            return (
                f"{text} The search found nothing clearly better than this standard rule. "
                f"{beside}, {wording.class_waits(self, turn)}. {average} is {minutes}."
            )
        text += (
            " The best standard rule is to call "
            f"{wording.called(before.name, before.formula)}. Compared with that"
            f"{' at the present times' * self.retimed}, {wording.class_waits(rule, before)}. "
            f"{average} is {wording.by(rule.saving)}, at {rule.cost:.1f}."
        )
        if 0 < rule.saving.mean < _UNNOTICED:
            text += " That is too little for a patient to notice."
        if hand and rule is self:
            text += (
                f" The best form that can be followed by hand loses {hand.loss} minutes of "
                "the gain."
            )
        elif hand:
            text += f" {wording.lost_by_hand(hand.loss)}"
        if self.first_come:
            text += f" Calling in order of arrival gives {self.first_come.cost:.1f} minutes."
        return text + self._on_new_times()

    def _advised(self) -> Score:
        return self.by_hand.score if self.by_hand and self.by_hand.keeps_the_gain else self

    def _whom(self) -> str:
        if self.formula == self.baseline.formula:
            return wording.called(self.baseline.name, self.formula)
        return "by the evolved formula, which is in the table of formulas and needs a computer"

    def _on_new_times(self) -> str:
        if not (stock := self.stock_retimed):
            return ""
        way = "later" if self.booked_later >= 0 else "earlier"
        finish = wording.by(stock.later_finish, "later", "earlier")
        return (
            f" With a standard rule, the new times alone save {stock.saving} minutes, and the "
            f"day's finish is {finish}. They book patients {abs(self.booked_later):.1f} minutes "
            f"{way} on average, which is not counted as waiting."
        )

    def _headings(self) -> Headings:
        return RULES

    def to_frame(self) -> pd.DataFrame:
        """The rule, its baseline, and any other rule that was scored beside them."""
        return self.tables()["Rules"]

    def tables(self) -> dict[str, pd.DataFrame]:
        times = [format_clock(self.hospital.opening + time) for time in self.times]
        rules = (self, self.baseline, *filter(None, [self.stock_retimed]))
        rules += (self.by_hand.score,) if self.by_hand else ()
        rules += (self.first_come,) if self.first_come else ()
        formulas = pd.DataFrame({"name": rule.name, "formula": rule.formula} for rule in rules)
        tables = {"Appointments": pd.DataFrame({"time": times}), "Formulas": formulas}
        if self.by_hand:
            tables["By hand"] = self.by_hand.to_frame()
        elif self.formula == self.baseline.formula:
            tables["By hand"] = instructions([f"Call {self._whom()}."])
        return score_tables(rules) | tables

    def plot(self, kind: str = "waits", *, ax: Axes | None = None) -> Axes:
        """Draw ``waits`` by class, or ``costs``."""
        return plots.rules(kind, self.tables(), ax)
