"""The result of evolution: a rule, its rivals' scores, and the best rule at each size."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from apptrules.engine.formulas import Formula
from apptrules.engine.score import Score
from apptrules.results.evaluation import Evaluation
from cliniccore import plotting
from cliniccore.errors import InputError, unknown
from cliniccore.statistics import Estimate

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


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
            return f"{abs(change):.2%} {'above' if change > 0 else 'below'} {other.name}"

        rule = self.formula if len(self.formula) <= 120 else f"a rule of {self.size} nodes"
        text = (
            f"Book patient i at {rule}. It costs {Estimate(self.cost, self.half_width)}: "
            f"{beside(self.manual[0])}, the best manual rule, and {beside(self.optimised)}."
        )
        if unseen := [one for one in self.clinics if not one.trained_on]:
            wins = sum(one.cost < one.best_manual_cost for one in unseen)
            text += f" It beats every manual rule in {wins} of {len(unseen)} unseen clinics."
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
            "By size": pd.DataFrame(map(vars, self.by_size)),
            "Clinics": pd.DataFrame(map(vars, self.clinics)),
        }

    def plot(self, kind: str = "intervals", *, ax: Axes | None = None) -> Axes:
        """Draw the ``intervals``, ``waits``, ``convergence``, or cost against ``sizes``."""
        kinds = ("intervals", "waits", "convergence", "sizes")
        if kind not in kinds:
            raise InputError(unknown("plot", kind, kinds))
        if kind in kinds[:2]:
            return super().plot(kind, ax=ax)
        ax = plotting.axes(ax)
        ax.locator_params(axis="x", integer=True)
        if kind == "convergence":
            ax.plot(range(1, len(self.history) + 1), self.history, color=plotting.BLUE)
            ax.set(xlabel="Generation", ylabel="Training cost / IBFI's")
            ax.ticklabel_format(axis="y", useOffset=False)
            return ax
        rules = [
            rule for rule in self.by_size if rule.cost <= max(1.3 * self.manual[0].cost, self.cost)
        ]
        sizes, costs = [rule.size for rule in rules], [rule.cost for rule in rules]
        ax.plot(sizes, costs, "o-", color=plotting.BLUE, label="evolved rules")
        for other, colour in ((self.manual[0], plotting.ORANGE), (self.optimised, plotting.GREEN)):
            ax.axhline(other.cost, color=colour, linestyle="--", label=other.name)
        ax.set(xlabel="Nodes", ylabel="Cost on fresh sessions")
        plotting.legend_below(ax)
        return ax
