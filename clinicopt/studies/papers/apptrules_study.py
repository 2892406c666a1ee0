"""The GPDR paper's experiments: Table VI's manual rules, and seven methods of evolving one."""

import time
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import apptrules
from apptrules.methods import PAPER_METHODS, TABLE
from apptrules.methods.method import Run
from cliniccore import gp
from cliniccore.statistics import wilcoxon_greater
from cliniccore.stopping import Deadline
from clinicopt import published
from clinicopt.studies.findings import Chart, Exhibit
from clinicopt.studies.papers import Grid
from clinicopt.studies.papers.common import estimated


class Size(NamedTuple):
    """``clinics`` are rows of Table VI."""

    clinics: tuple[int, ...]
    seeds: int
    settings: gp.EvolutionSettings
    training_sessions: int
    sessions: int


QUICK = Size((0, 7, 14, 21), 6, gp.EvolutionSettings(population=128, generations=25), 1_000, 20_000)
FULL = Size(tuple(range(24)), 30, gp.EvolutionSettings(), 15_000, 100_000)
_KEYS = ["mean", "cv", "no_show", "walk_in"]
_TABLE_VIII = {"gp": 32.1, "cugp": 34.46, "cdagp": 29.47, "mogp": 14.39, "stgp": 49.47}
_TABLE_VIII |= {"cfggp": 104.84, "gpdr": 34.07}
_TABLE_IX = {"gp": 51.16, "gpdr": 61.12}
_VERDICTS = ("better", "level", "worse")


def manual(clinic: apptrules.Clinic, method: str, seed: int, sessions: int) -> list[dict[str, Any]]:
    rules = apptrules.compare(clinic, sessions=sessions, seed=seed, threads=1).rules
    return [{"rule": rule.name, "cost": rule.cost} for rule in rules]


def evolved(
    clinic: apptrules.Clinic,
    method: str,
    seed: int,
    settings: gp.EvolutionSettings,
    training_sessions: int,
    sessions: int,
) -> dict[str, Any]:
    """A paper's method without the yardsticks that `evolve` adds. All meet the same fresh draws."""
    began = time.perf_counter()
    training = Run([clinic], settings, training_sessions, seed, 1, Deadline(), lambda *_: None)
    found = TABLE[method].find(training)
    seconds, formula = time.perf_counter() - began, gp.to_text(found.winner)
    score = apptrules.evaluate(clinic, formula, sessions=sessions, threads=1)
    measures = {
        "cost": score.cost,
        "gap": found.gap,
        "nodes": len(found.winner),
        "seconds": seconds,
    }
    return measures | {"formula": formula, "times": score.times, "history": found.history}


def _name(row: Any) -> str:
    return "M {:g}, CV {:g}, no-show {:g}, walk-in {:g}".format(*(row[key] for key in _KEYS))


def _printed(table: str) -> pd.DataFrame:
    frame = published.table(table)
    return frame.assign(problem=frame.apply(_name, axis=1))


def study(grid: Grid, size: Size) -> tuple[str, list[Exhibit]]:
    table6 = _printed("apptrules_table6")
    clinics = {row["problem"]: published.gpdr_clinic(row) for row in table6.to_dict("records")}
    rules = grid(manual, clinics, {"manual": {"sessions": 100_000}}, 1)
    chosen = {name: clinics[name] for name in table6["problem"].iloc[list(size.clinics)]}
    options = {key: getattr(size, key) for key in ("settings", "training_sessions", "sessions")}
    runs = grid(evolved, chosen, dict.fromkeys(PAPER_METHODS, options), size.seeds)

    cells = rules.merge(table6.melt("problem", apptrules.RULES, "rule", "published"))
    cells["difference_share"] = cells["cost"] / cells["published"] - 1
    cells = cells.rename(columns={"problem": "clinic"})
    methods = _methods(runs, _printed("apptrules_table7"))
    gpdr = methods.set_index("method").loc["gpdr"]
    headline = (
        f"All {len(cells)} manual costs are within {cells['difference_share'].abs().max():.1%} "
        f"of Table VI. Over {len(chosen)} clinics and {size.seeds} seeds, GPDR's rules cost "
        f"{gpdr.cost:.2f} (published: {gpdr.published:.2f}), with a dimension gap of {gpdr.gap:g}."
    )
    about = (
        f"Tables VII to IX, over the same {len(chosen)} clinics, but the published nodes and "
        "seconds are over all 24. The interval is over seeds. A formula here counts 3 more nodes "
        "than the paper's two trees, and runs on one thread, not eight."
    )
    tests = (
        "In how many clinics GPDR is better than a rival, level with it or worse, by the two-sided "
        f"Wilcoxon signed-rank test at 0.05 over {size.seeds} seeds (the paper: 30)."
    )
    dots = Chart(kind="dots", x="method", y="cost", published="published")
    columns = ["clinic", "rule", "cost", "published", "difference_share"]
    return headline, [
        Exhibit.of("Methods", about, methods, chart=dots),
        Exhibit.of("Significance", tests, _significance(runs, _printed("apptrules_table7"))),
        *_curves(runs),
        Exhibit.of("Manual rules", "Table VI, on 100,000 sessions.", cells[columns]),
    ]


def _methods(runs: pd.DataFrame, table7: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for method, of in runs.groupby("method", sort=False):
        printed = table7[(table7["method"] == method) & table7["problem"].isin(of["problem"])]
        rows.append(
            {"method": method, **estimated("cost", of.groupby("seed")["cost"].mean())}
            | {"published": printed["cost"].mean(), "gap": of["gap"].mean()}
            | {"published_gap": printed["gap"].mean(), "nodes": of["nodes"].mean()}
            | {"published_nodes": _TABLE_VIII[method], "seconds": of["seconds"].mean()}
            | {"published_seconds": _TABLE_IX.get(method)}
        )
    return pd.DataFrame(rows)


def verdict(savings: Any) -> str:
    """Two one-sided tests at 0.025 are the two-sided one at 0.05."""
    if wilcoxon_greater(savings) < 0.025:
        return "better"
    return "worse" if wilcoxon_greater(-savings) < 0.025 else "level"


def _significance(runs: pd.DataFrame, table7: pd.DataFrame) -> pd.DataFrame:
    costs, rows = runs.pivot(index=["problem", "seed"], columns="method", values="cost"), []
    for rival in (method for method in runs["method"].unique() if method != "gpdr"):
        savings = (costs[rival] - costs["gpdr"]).dropna()
        ours = Counter(verdict(of.to_numpy()) for _, of in savings.groupby("problem"))
        printed = table7[(table7["method"] == rival) & table7["problem"].isin(runs["problem"])]
        theirs = Counter(printed["gpdr_is"])
        rows.append(
            {"rival": rival}
            | {name: ours[name] for name in _VERDICTS}
            | {f"published_{name}": theirs[name] for name in _VERDICTS}
        )
    return pd.DataFrame(rows)


def _curves(runs: pd.DataFrame) -> list[Exhibit]:
    progress = [
        {"method": method, "generation": k, "training_cost": cost}
        for method, of in runs.groupby("method", sort=False)
        for k, cost in enumerate(np.mean(list(of["history"]), axis=0), start=1)
    ]
    intervals = [
        {"clinic": clinic, "patient": k, "minutes_to_the_next": minutes}
        for clinic, of in list(runs[runs["method"] == "gpdr"].groupby("problem", sort=False))[:8]
        for k, minutes in enumerate(np.diff(list(of["times"])).mean(axis=0), start=1)
    ]
    falling = Chart(kind="lines", x="generation", y="training_cost", series="method")
    dome = Chart(kind="lines", x="patient", y="minutes_to_the_next", series="clinic")
    texts = ("The best training cost, as a share of IBFI's.", "GPDR's mean intervals: the dome.")
    return [
        Exhibit.of("Convergence", texts[0], pd.DataFrame(progress), chart=falling, listed=False),
        Exhibit.of("Intervals", texts[1], pd.DataFrame(intervals), chart=dome, listed=False),
    ]
