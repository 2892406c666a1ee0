"""Each paper's study, far below its quick size."""

from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import clinicopt
import mopass
from cliniccore import gp
from clinicopt.studies import work
from clinicopt.studies.papers.apptrules_study import verdict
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


def test_mdcu_from_the_command_line(cli, monkeypatch):
    module = import_module("clinicopt.studies.papers.mdcu_study")
    monkeypatch.setattr(module, "QUICK", module.Size(2, 0.05, 0.05, 2))
    ran = cli("study", "mdcu", "--quick", "--workers", 1, "--json")
    assert (ran.code, ran.json["runs"]) == (0, 2 * (3 * 7 + 4))
    rows = {(r["size"], r["method"]): r for r in ran.json["exhibits"][0]["rows"]}
    assert rows["large", "type-milp"]["published"] == 39.3
    assert rows["large", "auto"]["gain"] >= rows["large", "fifo-skip"]["gain"] > 0
    assert "Gain over FIFO" in Path("study-mdcu-quick/report.html").read_text("utf-8")
    assert cli("study", "mdcu", "--json", "--out", "t.csv").json == ran.json
    assert cli("study", "mdcv").code == 2


def test_apptrules():
    tables = tiny("apptrules", clinics=(0,), seeds=2, settings=FEW, training_sessions=50)
    assert tables["Manual rules"]["difference_share"].abs().max() < 0.02
    gpdr = tables["Methods"].set_index("method").loc["gpdr"]
    assert (gpdr.published, gpdr.gap) == (12.0598, 0)
    assert tables["Significance"]["level"].tolist() == [1] * 6  # two seeds prove nothing
    assert [verdict(sign * np.arange(1, 7)) for sign in (1, -1)] == ["better", "worse"]


def test_consultseq(monkeypatch):
    table = clinicopt.published.table("consultseq_table5")
    monkeypatch.setattr(clinicopt.published, "table", lambda _: table[table["case"] == "I"])
    tables = tiny("consultseq", sessions=2000, training_sessions=40, paper=FEW)
    stock = tables["Stock rules"]
    assert len(stock) == 24
    assert (stock["difference"].abs() < 0.5 + 2 * stock["cost_half_width"]).all()
    assert tables["Evolved rules"]["published"].tolist() == [41.2, 42.3, 43.6, 41.2]


def test_mopass(monkeypatch):
    whole = clinicopt.published.breast_clinic
    monkeypatch.setattr(
        clinicopt.published, "breast_clinic", lambda n: whole(n).replace(closes="10:00")
    )
    monkeypatch.setattr("clinicopt.studies.papers.mopass_study._AT_PATIENTS", 1)
    swarm = mopass.SwarmSettings(population=8, iterations=2)
    table = tiny("mopass", seeds=2, sessions=500, swarm=swarm)["Methods"]
    one = table[table["clinic"] == "one assistant"].set_index("method")
    assert sorted(one.index) == sorted(mopass.METHODS)
    assert one["hypervolume"]["auto"] >= one["hypervolume"]["hedging"] > 0
    assert one["hypervolume"]["auto"] == pytest.approx(one["hypervolume"].max(), rel=0.05)
