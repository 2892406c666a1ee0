from pathlib import Path

import pytest

KEYS = {"times", "cost", "half_width", "total_wait", "total_idle", "overtime", "seen"}
OUTPUTS = ("--json", "--out", "out.xlsx", "--report", "out.html")


@pytest.fixture(autouse=True)
def _example(cli):
    assert cli("example", "outpatient-clinic", ".").code == 0


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        ("evaluate clinic.toml --rule OFFSET(k=3) --sessions 500", KEYS),
        ("evaluate clinic.toml --times 0,20,9:10,60,80,100,120,140,160,180 --sessions 500", KEYS),
        ("optimise clinic.toml --grid 5 --training-sessions 500 --sessions 500", KEYS),
        ("evaluate clinic.toml --rule max(i-1,0)*M --sessions 500", KEYS),
        (
            "evolve clinic.toml --generations 2 --training-sessions 300 --sessions 500",
            KEYS | {"formula", "size", "dimension_gap", "seconds"},
        ),
        ("compare clinic.toml --sessions 500", {"rules", "lead"}),
        ("trade-off clinic.toml --sessions 500", {"points"}),
        ("replay clinic.toml --rule IBFI --session 9000", {"visits"}),
        (
            "fit log.csv --start-column start --end-column end",
            {"rows", "mean", "cv", "distribution"},
        ),
    ],
)
def test_each_command_gives_its_keys_and_files(cli, words, keys):
    ran = cli("apptrules", *words.split(), *OUTPUTS)
    assert ran.code == 0
    assert keys <= ran.json.keys()
    assert "data:image/svg+xml" in Path("out.html").read_text()
    assert Path("out.xlsx").exists()


def test_from_a_log_to_a_score(cli):
    columns = "--start-column start --end-column end --class-column visit --status-column status"
    assert cli("apptrules", "fit", "log.csv", *columns.split(), "--clinic", "mine.toml").code == 0
    assert "return" in cli("apptrules", "evaluate", "mine.toml", "--rule", "IBFI").out


@pytest.mark.parametrize(
    "words", ["", "--rule IBFI --times 0", "--times 0,x", "--rule IBFI --sessions 0"]
)
def test_bad_options_exit_2(cli, words):
    assert cli("apptrules", "evaluate", "clinic.toml", *words.split()).code == 2
