"""The mutation tool tells a fault that a test notices from one that none does."""

import subprocess
import sys
from pathlib import Path

import pytest

from mutation.areas import AREAS
from mutation.mutants import mutants_in

ROOT = Path(__file__).parent.parent
SOURCE = """LONGEST = 30


def is_late(minutes):
    return minutes > LONGEST + 0


def untested(minutes):
    return -minutes
"""
TEST = """from sample import is_late


def test_late():
    assert is_late(31) and not is_late(10)
"""
ASK = """from pathlib import Path
from mutation.areas import Area
from mutation.mutants import mutants_in
from mutation.trials import is_caught, survey
root = Path.cwd()
known = survey(root, Area(("sample.py",), ("test_sample.py",)))
for mutant in mutants_in(root, "sample.py"):
    print(mutant.after, is_caught(root, mutant, known), sep=": ")
"""


@pytest.mark.skipif(sys.platform == "win32", reason="the tool forks")
def test_a_mutant_is_caught_only_if_a_test_fails(tmp_path, monkeypatch):
    (tmp_path / "sample.py").write_text(SOURCE)
    (tmp_path / "test_sample.py").write_text(TEST)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    ran = subprocess.run([sys.executable, "-c", ASK], cwd=tmp_path, capture_output=True, text=True)
    assert ran.stdout.splitlines() == [
        "31: True",
        "minutes >= LONGEST + 0: False",  # no test tries exactly 30
        "LONGEST - 0: False",  # it changes nothing
        "1: True",
        "minutes: False",
    ], ran.stderr


def test_a_mutant_is_valid_python_and_leaves_types_and_messages_alone(tmp_path):
    (tmp_path / "sample.py").write_text(
        "@inner\n"
        "def f(a: int | None, b):\n"
        "    if a and b:\n"
        "        raise ValueError(a + 1)\n"
        "    b['é'] = min(a, b) * a\n"
    )
    mutants = list(mutants_in(tmp_path, "sample.py"))
    assert [mutant.source.splitlines()[mutant.line - 1].strip() for mutant in mutants] == [
        "if (not (a and b)):",
        "if (a or b):",
        "pass",
        "b['é'] = (min(a, b) / a)",
        "b['é'] = (max(a, b)) * a",
    ]
    assert not any(mutant.statement_lines for mutant in mutants)  # it is compiled


@pytest.mark.parametrize("area", AREAS.values(), ids=AREAS)
def test_each_area_names_code_and_tests_that_exist(area):
    assert all(next(mutants_in(ROOT, pattern), None) for pattern in area.sources)
    assert [tests for tests in area.tests if not (ROOT / tests).exists()] == []
