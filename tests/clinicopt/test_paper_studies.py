"""Each paper's study, far below its quick size."""

from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_1samp

import clinicopt
import mopass
from cliniccore import gp
from clinicopt.studies import work
from clinicopt.studies.papers.apptrules_tables import by_clinic, t_verdict, verdict
from clinicopt.studies.store import Record, frame_of

FEW = gp.EvolutionSettings(population=12, generations=2)


def tiny(name, **changes):
    """The study's tables, from runs made in this process."""

    def grid(run, problems, methods, seeds):
        keys = [(p, m, s) for p in problems for m in methods for s in range(seeds)]
        done = [work.perform(run, problems[p], m, s, methods[m]) for p, m, s in keys]
        assert [found["traceback"] for found in done if "error" in found] == []
        names = [dict(zip(("problem", "method", "seed"), key, strict=True)) for key in keys]
        return frame_of(Record(**n, **d, settings={}) for n, d in zip(names, done, strict=True))

    module = import_module(f"clinicopt.studies.papers.{name}_study")
    headline, exhibits = module.study(grid, module.QUICK._replace(**changes))
    findings = clinicopt.Findings(study=name, size="", headline=headline, runs=0, exhibits=exhibits)
    assert all(findings.plot(e.title).has_data() for e in exhibits if e.chart)
    return findings.tables()


@pytest.mark.slow
def test_mdcu_from_the_command_line(cli, monkeypatch):
    module = import_module("clinicopt.studies.papers.mdcu_study")
    monkeypatch.setattr(module, "QUICK", module.Size(3, 0.05, 0.05, 2))
    ran = cli("study", "mdcu", "--quick", "--seeds", 2, "--workers", 1, "--json")
    assert (ran.code, ran.json["runs"]) == (0, 2 * (3 * 8 + 2 * 4))
    rows = {(r["size"], r["method"]): r for r in ran.json["exhibits"][0]["rows"]}
    assert rows["large", "type-milp"]["published"] == 39.3
    assert rows["large", "auto"]["gain"] >= rows["large", "fifo-skip"]["gain"] > 0
    assert "Gain over FIFO" in Path("study-mdcu-quick/report.html").read_text("utf-8")
    assert cli("study", "mdcu", "--seeds", 2, "--json", "--out", "t.csv").json == ran.json
    assert cli("study", "mdcv").code == cli("study", "consultseq", "--seeds", 3).code == 2
    assert "2 seeds rather than 3" in ran.json["notices"][1]
    tables = {exhibit["title"]: exhibit["rows"] for exhibit in ran.json["exhibits"]}
    assert rows["large", "rolling-patient"]["published"] == 36.5
    times = {(r["size"], r["method"]): r for r in tables["Run times"]}
    assert times["large", "patient-milp"]["published_median"] == 926.27
    assert [row["penalty"] for row in tables["Fairness, by MILP"]] == [0, 1, 5, 1000]


@pytest.mark.slow
def test_apptrules():
    tables = tiny("apptrules", clinics=(0,), seeds=2, settings=FEW, training_sessions=50)
    assert tables["Manual rules"]["difference_share"].abs().max() < 0.02
    gpdr = tables["Methods"].set_index("method").loc["gpdr"]
    assert (gpdr.published, gpdr.gap) == (12.0598, 0)
    assert tables["Significance"]["level"].tolist() == [1] * 6  # two seeds prove nothing
    assert [verdict(sign * np.arange(1, 7)) for sign in (1, -1)] == ["better", "worse"]
    assert tables["GPDR and the manual rules"].loc[0, "published"] == 12.0598
    sizes = tables["Nodes by clinic"].set_index("method")
    assert sizes.loc["mogp", ["published", "published_gpdr_is"]].tolist() == [11.8, "worse"]
    assert tables["Seconds by clinic"]["published"].tolist() == [39.4361, 32.0549]


@pytest.mark.parametrize("shift", [-1.0, -0.2, 0.3, 0.9, 2.0])
def test_the_test_against_a_manual_rule_is_students(shift):
    savings = np.array([-1, -0.5, 0, 0.1, 0.4, 1]) + shift
    expected = "level" if ttest_1samp(savings, 0).pvalue > 0.05 else ["worse", "better"][shift > 0]
    assert t_verdict(savings) == expected


def test_each_clinic_gets_its_own_verdicts():
    rival = {"first": (1, -1), "second": (0, 1)}  # what gp adds to GPDR's cost, and to its nodes
    runs = pd.DataFrame(
        {"problem": clinic, "method": method, "seed": seed, "gap": 0, "seconds": 1}
        | {"cost": 9 + step * cost, "nodes": 30 + step * nodes}
        for clinic, (cost, nodes) in rival.items()
        for seed in range(6)
        for method, step in (("gpdr", 0), ("gp", seed + 1))
    )
    printed = runs[runs["seed"] == 0].assign(gpdr_is="", gpdr_size_is="")
    costs, nodes, _ = (e.to_frame().query("method == 'gp'") for e in by_clinic(runs, printed))
    assert costs["gpdr_is"].tolist() == ["better", "level"]
    assert nodes["gpdr_is"].tolist() == ["worse", "better"]


@pytest.mark.slow
def test_consultseq(monkeypatch):
    table = clinicopt.published.table("consultseq_table5")
    monkeypatch.setattr(clinicopt.published, "table", lambda _: table[table["case"] == "I"])
    tables = tiny("consultseq", sessions=2000, training_sessions=40, paper=FEW)
    stock = tables["Stock rules"]
    assert len(stock) == 24
    assert (stock["difference"].abs() < 0.5 + 2 * stock["cost_half_width"]).all()
    assert tables["Evolved rules"]["published"].tolist() == [41.2, 42.3, 43.6, 41.2]
    printed = tables["Rules as fixed orders"].iloc[0]
    assert printed.nearest_order == printed.published_order == printed.best_order
    assert abs(printed.cost - printed.published) < 0.5 + 2 * printed.cost_half_width
    rise = tables["Effect of the display"].set_index("rule")
    assert rise["published"].tolist() == pytest.approx([-0.1, 2.4])
    assert abs(rise["rise"]["FCFS"]) < 0.3


@pytest.mark.slow
def test_mopass(monkeypatch):
    whole = clinicopt.published.breast_clinic
    monkeypatch.setattr(
        clinicopt.published, "breast_clinic", lambda n: whole(n).replace(closes="10:00")
    )
    monkeypatch.setattr("clinicopt.studies.papers.mopass_study._AT_PATIENTS", 1)
    swarm = mopass.SwarmSettings(population=8, iterations=2)
    tables = tiny("mopass", seeds=2, sessions=500, swarm=swarm)
    shortest, fullest = tables["Shortest stay, one assistant"], tables["Fullest, one assistant"]
    assert shortest["minutes"][0] <= fullest["minutes"][0]
    assert shortest["patients"][0] <= fullest["patients"][0]
    for figure in (shortest, fullest):
        assert (figure["minutes"][1:] < figure["minutes"][0]).all()
        assert (figure["patients"] >= figure["patients"][0]).all()
    table = tables["Methods"]
    one = table[table["clinic"] == "one assistant"].set_index("method")
    assert sorted(one.index) == sorted(mopass.METHODS)
    assert one["hypervolume"]["auto"] >= one["hypervolume"]["hedging"] > 0
    assert one["hypervolume"]["auto"] == pytest.approx(one["hypervolume"].max(), rel=0.05)
