"""Scenarios side by side on the same patients, and a template that is proposed beside today's."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from cliniccore import plotting
from cliniccore.clinic import plots
from cliniccore.clinic.clinic import Clinic, remarks
from cliniccore.clinic.figures import Figures, figures_of, frame_of
from cliniccore.clinic.headings import FIGURES
from cliniccore.clinic.measures import Window
from cliniccore.clinic.running import Case, Common, checked_case
from cliniccore.clinic.simulation import cautions
from cliniccore.clinic.tally import Tally
from cliniccore.clinic.template import Slot, template_tables
from cliniccore.errors import InputError, unknown
from cliniccore.headings import Headings
from cliniccore.results import Result, as_table
from cliniccore.statistics import Estimate, as_columns
from cliniccore.stopping import Progress
from cliniccore.wording import counted, series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TODAY = "today"
_COMPARED = {
    "wait": "Minutes of waiting",
    "stay": "Minutes in the clinic",
    "seen": "Patients seen",
    "overtime": "Minutes of overtime",
    "overtime_risk": "Share of days that run over",
    "gave_up_share": "Share who give up",
}
_WORTH_SAYING = 0.05  # minutes, or patients


class Scenario(Figures):
    """``change`` is each main figure less the first scenario's, paired; so is each type's wait."""

    name: str
    change: dict[str, Estimate]
    wait_change_by_type: dict[str, Estimate]


def is_clear(change: Estimate, least: float = _WORTH_SAYING) -> bool:
    return abs(change.mean) > max(change.half_width, least)


def changes_in_words(before: Scenario, after: Scenario) -> str:
    """What a scenario gains, and who or what pays for it."""
    wait = after.change["wait"]
    text = f"waiting stays at about {after.wait.mean:.1f} minutes"
    if is_clear(wait):
        text = (
            f"waiting {'falls' if wait.mean < 0 else 'rises'} by "
            f"{Estimate(abs(wait.mean), wait.half_width)} minutes a patient, "
            f"from {before.wait.mean:.1f} to {after.wait.mean:.1f}"
        )
    parts = [f"{text}."]
    paying = [
        f"{name} patients by {change.mean:.1f} minutes"
        for name, change in after.wait_change_by_type.items()
        if change.mean > 0 and is_clear(change)
    ]
    if paying and not (is_clear(wait) and wait.mean > 0):
        parts.append(f"It rises for {series(paying)}.")
    for key, words, form, least in (
        ("seen", "Patients seen go", ",.1f", _WORTH_SAYING),
        ("overtime_risk", "Days that run past closing go", ".1%", 0.001),
        ("gave_up_share", "Patients who give up go", ".1%", 0.001),
    ):
        if is_clear(after.change[key], least):
            old, new = getattr(before, key).mean, getattr(after, key).mean
            parts.append(f"{words} from {old:{form}} to {new:{form}}.")
    return " ".join(parts)


class Comparison(Result):
    """Scenarios on the same simulated patients. Each is set beside the first."""

    FORMAT: ClassVar[str] = "clinicopt.comparison"

    scenarios: tuple[Scenario, ...]
    sessions: int

    def __getitem__(self, name: str) -> Scenario:
        named = {scenario.name: scenario for scenario in self.scenarios}
        if name not in named:
            raise InputError(unknown("scenario", name, named))
        return named[name]

    def summary(self) -> str:
        first, *others = self.scenarios
        ranked = sorted(others, key=lambda one: one.change["wait"].mean)
        return " ".join(f"With {one.name}, {changes_in_words(first, one)}" for one in ranked)

    def _headings(self) -> Headings:
        return FIGURES

    def to_frame(self) -> pd.DataFrame:
        """A row for each scenario."""
        return self._scenarios()

    def _scenarios(self) -> pd.DataFrame:
        impatient = any(one.gave_up_share.mean for one in self.scenarios)
        names = [name for name in _COMPARED if impatient or name != "gave_up_share"]
        return pd.DataFrame(
            as_columns(
                {"scenario": one.name, "wait": one.wait, "wait_change": one.change["wait"]}
                | {name: getattr(one, name) for name in names}
            )
            for one in self.scenarios
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        def stacked(rows: str, first: str, *without: str) -> pd.DataFrame:
            frames = {s.name: frame_of(getattr(s, rows), first, *without) for s in self.scenarios}
            return pd.concat(frames).droplevel(1).rename_axis("scenario").reset_index()

        changes = [
            {
                "scenario": one.name,
                "measure": words,
                "change": change.mean,
                "half_width": change.half_width,
            }
            for one in self.scenarios[1:]
            for words, change in [
                *((_COMPARED[key], change) for key, change in one.change.items()),
                *((f"Minutes of waiting, {k}", c) for k, c in one.wait_change_by_type.items()),
            ]
        ]
        tables = {
            "Scenarios": self._scenarios(),
            "Changes": pd.DataFrame(changes),
            "Types": stacked("types", "type", "steps", "wait_once_due", "gave_up_share"),
            "Steps": stacked("steps", "step"),
            "Resources": stacked("resources", "resource"),
        }
        return {name: table for name, table in tables.items() if len(table)}

    def plot(self, kind: str = "wait", *, ax: Axes | None = None) -> Axes:
        """One of the main figures in each scenario, such as ``wait``, ``stay`` or ``overtime``."""
        if kind not in _COMPARED:
            raise InputError(unknown("plot", kind, _COMPARED))
        ax = plotting.axes(ax, 9, plots.height(len(self.scenarios)))
        rows = [
            (s.name, getattr(s, kind).mean, getattr(s, kind).half_width) for s in self.scenarios
        ]
        plotting.ranked(ax, rows, _COMPARED[kind])
        ax.set_xlim(left=0)
        return ax


class Proposal(Comparison):
    """A new ``template``. It is the last scenario, and today's is the first, if there is one."""

    FORMAT: ClassVar[str] = "clinicopt.proposal"

    template: tuple[Slot, ...]
    clinic: Clinic

    def summary(self) -> str:
        first, new = self.scenarios[0], self.scenarios[-1]
        text = (
            f"{self._advice()} {counted(len(self.template), 'patient')} a day at the times in the "
            f"new template. Each waits {new.wait.mean:.1f} minutes of a {new.stay.mean:.1f}-minute "
            f"stay on average, and work runs past closing on {new.overtime_risk.mean:.1%} of days."
        )
        if first is new:
            return text
        beside = "today's template" if first.name == TODAY else first.name
        return f"{text} Beside {beside}, {changes_in_words(first, new)}"

    def _advice(self) -> str:
        """Times from a rule pay no heed to the limit on overtime, and may be no gain at all."""
        first, new = self.scenarios[0], self.scenarios[-1]
        risk, change = new.overtime_risk, new.change
        limit = max(self.clinic.overtime_risk, first.overtime_risk.mean * (first is not new))
        if risk.mean - risk.half_width > limit:
            return "Too many days run past closing if you book"
        gains = (
            is_clear(change["wait"]) and change["wait"].mean < 0,
            is_clear(change["seen"]) and change["seen"].mean > 0,
            is_clear(change["overtime"]) and change["overtime"].mean < 0,
        )
        return "Book" if any(gains) or first.name != TODAY else "Nothing is gained if you book"

    def to_frame(self) -> pd.DataFrame:
        """The template, in the form that every question reads."""
        return template_tables(self.clinic, self.template)["Template"]

    def tables(self) -> dict[str, pd.DataFrame]:
        return template_tables(self.clinic, self.template) | super().tables()

    def plot(self, kind: str = "template", *, ax: Axes | None = None) -> Axes:
        """The ``template``, or a figure such as ``wait`` beside today's."""
        if kind == "template":
            return plots.template(as_table(self.template), self.clinic, ax)
        return super().plot(kind, ax=ax)


def _change(tally: Tally, figure: str) -> Estimate:
    if figure in ("overtime_risk", "gave_up_share"):
        return tally.change_of_share((figure.removesuffix("_share"),))
    return tally.change((figure,))


def compare_cases(
    cases: Mapping[str, Case],
    sessions: int | None,
    seed: int,
    threads: int | None,
    progress: Progress | None = None,
    window: Window | None = None,
) -> dict[str, Any]:
    """The fields of a `Comparison`."""
    notices: list[str] = []
    for name, case in cases.items():
        try:
            notices += [*checked_case(*case)[1], *remarks(case.clinic)]
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    common, scenarios = Common([*cases.values()], seed), list[Scenario]()
    days = common.sessions(sessions)
    tallies = common.tallies(days, window or Window(), threads, progress)
    for (name, case), tally in zip(cases.items(), tallies, strict=True):
        figures = figures_of(tally, *case)
        notices += [f"For {name}: {caution}" for caution in cautions(figures, tally)]
        keys = {kind.name: ("wait", "type", kind.name) for kind in figures.types}
        scenarios.append(
            Scenario(
                **dict(figures),
                name=name,
                change={
                    name: _change(tally, name) if scenarios else Estimate(0.0, 0.0)
                    for name in _COMPARED
                },
                wait_change_by_type={
                    k: tally.change(v) for k, v in keys.items() if tallies[0].has(v)
                },
            )
        )
    return {"scenarios": tuple(scenarios), "sessions": days, "notices": (*dict.fromkeys(notices),)}


def proposal(
    cases: Mapping[str, Case],
    notices: list[str],
    sessions: int | None,
    seed: int,
    threads: int | None,
) -> Proposal:
    """The last of the cases, beside the first."""
    fields, new = compare_cases(cases, sessions, seed, threads), [*cases.values()][-1]
    fields["notices"] = (*dict.fromkeys([*notices, *fields["notices"]]),)
    return Proposal(
        **fields, template=new.template, clinic=new.clinic.replace(template=new.template)
    )
