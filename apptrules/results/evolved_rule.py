"""The result of evolution: a rule, its rivals' scores, and the best rule at each size."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from apptrules.engine.formulas import Formula
from apptrules.engine.score import Score
from apptrules.results import plots, wording
from apptrules.results.evaluation import Evaluation
from cliniccore.errors import InputError, unknown
from cliniccore.results import as_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_WORTH_DRAWING = 1.3  # times the best manual rule's cost


@dataclass(frozen=True)
class SizedRule:
    """The best rule of its size in training, with its cost on fresh sessions."""

    size: int
    formula: str
    dimension_gap: float
    cost: float
    half_width: float


@dataclass(frozen=True)
class ClinicScore:
    """The rule in one clinic, numbered from 1 in the order given, the unseen ones last."""

    clinic: int
    trained_on: bool
    cost: float
    half_width: float
    optimised_cost: float
    best_manual: str
    best_manual_cost: float


class EvolvedRule(Evaluation):
    """An evolved formula. ``savings`` are against the freely ``optimised`` times.

    ``history`` is the best training cost in each generation, as a share of IBFI's.
    """

    FORMAT: ClassVar[str] = "apptrules.evolved_rule"

    formula: str
    size: int
    dimension_gap: float
    method: str
    seconds: float
    optimised: Score
    manual: tuple[Score, ...]
    by_size: tuple[SizedRule, ...]
    clinics: tuple[ClinicScore, ...]
    history: tuple[float, ...]

    @property
    def scores(self) -> tuple[Score, ...]:
        return (self, self.optimised, *self.manual)

    def summary(self) -> str:
        def beside(other: Score) -> str:
            change = self.cost / other.cost - 1 if other.cost else 0
            way = f"{abs(change):.2%} {'higher' if change > 0 else 'lower'} than"
            return way if round(change, 4) else "the same as"

        manual = self.manual[0]
        text = (
            f"{wording.booking(self, self.clinic)} The best standard pattern is "
            f"{wording.named(manual)}. Compared with that, {wording.effects(self, manual)} "
            f"{wording.COST} is {beside(manual)} that pattern's. It is "
            f"{beside(self.optimised)} with {self.optimised.name}, which follow no formula. "
            f"{wording.formula_explained(self.formula)}"
        )
        if unseen := [one for one in self.clinics if not one.trained_on]:
            wins = sum(one.cost < one.best_manual_cost for one in unseen)
            worst = max(one.cost / (one.optimised_cost or one.cost or 1) for one in unseen) - 1
            text += (
                f" The formula beats every standard pattern in {wins} of {len(unseen)} unseen "
                f"clinics, and is at worst {max(worst, 0):.1%} above their optimised times."
            )
        return text

    def excel_formula(self) -> str:
        """For cell A2, under a heading in A1. Filled down, it gives ``times``."""
        return Formula(self.formula).excel(self.clinic)

    def tables(self) -> dict[str, pd.DataFrame]:
        import pandas as pd

        forms = {"formula": self.formula, "LaTeX": Formula(self.formula).latex()}
        with suppress(InputError):  # a huge rule has no Excel form, and that row is left out
            forms["Excel, for A2 downwards"] = self.excel_formula()
        return super().tables() | {
            "Rule": pd.DataFrame(forms.items(), columns=["form", "text"]),
            "By size": as_table(self.by_size),
            "Clinics": as_table(self.clinics),
        }

    def plot(self, kind: str = "intervals", *, ax: Axes | None = None) -> Axes:
        """Draw the ``intervals``, ``waits``, ``convergence``, or cost against ``sizes``."""
        kinds = ("intervals", "waits", "convergence", "sizes")
        if kind not in kinds:
            raise InputError(unknown("plot", kind, kinds))
        if kind in kinds[:2]:
            return super().plot(kind, ax=ax)
        if kind == "convergence":
            return plots.convergence(self.history, ax)
        rules, worst = as_table(self.by_size), max(_WORTH_DRAWING * self.manual[0].cost, self.cost)
        yardsticks = as_table([self.manual[0], self.optimised])
        return plots.sizes(rules[rules["cost"] <= worst], yardsticks, ax)
