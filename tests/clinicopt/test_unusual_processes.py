"""Everything works with compiling switched off, and with no standard output or error (pythonw)."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from cliniccore import jit
from cliniccore.jit_fingerprint import describe_type
from tests.clinicopt import every_question

ROOT = Path(__file__).parents[2]
START = f"""import json, os, sys, traceback, warnings
log = open("errors.txt", "w")
sys.excepthook = lambda *error: traceback.print_exception(*error, file=log)
sys.stdout = sys.stderr = sys.__stdout__ = sys.__stderr__ = None
os.close(1)
os.close(2)
warnings.simplefilter("error", RuntimeWarning)
sys.path.append({str(Path(__file__).parent)!r})
"""
ASK_EVERYTHING = """
import every_question
found = {group.__name__: every_question.answers(group) for group in every_question.GROUPS}
with open("answers.json", "w") as file:
    json.dump(found, file)
"""
TINY_CLINIC = """opens = "08:00"
closes = "09:00"
physicians = 1
[[types]]
name = "any"
walk_ins_per_hour = 4
steps = [{ name = "visit", resource = "physician", duration = 9 }]
"""
COMMANDS_AND_A_STUDY = """
import clinicopt, mdcu
from clinicopt.cli import main
def status(command):
    try:
        main(command.split())
    except SystemExit as ended:
        return ended.code
commands = [
    "--help",
    "no-such-command",
    "simulate missing.toml",
    "simulate clinic.toml --sessions 2 --json",
    "simulate clinic.toml --sessions 2 --out tables.xlsx",
]
codes = [status(command) for command in commands]
assert codes == [0, 2, 2, 0, 0], codes
unit = mdcu.Unit(nurses=1, beds=1, days=1, opens="08:00", closes="09:00")
problems = {"one": (unit, [mdcu.Patient("a", 30)])}
clinicopt.run_study(problems, ["fifo"], 1, "study", workers=1, progress=True).to_csv("study.csv")
assert mdcu.solve(*problems["one"], method="patient-milp", solver="appsi_highs").scheduled == 1
assert sys.stdout is None and sys.stderr is None
"""


def run_uncompiled_without_streams(program, folder):
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", START + program]
    ran = subprocess.run(command, cwd=folder, env=environment, check=False)
    assert ran.returncode == 0, (folder / "errors.txt").read_text()


@pytest.fixture(scope="module")
def uncompiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("uncompiled")
    run_uncompiled_without_streams(ASK_EVERYTHING, folder)
    return json.loads((folder / "answers.json").read_text())


def leaves(value, path=""):
    """Flatten nested answers to a dictionary, leaving out how long they took."""
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    found = {}
    for key, item in items:
        if "seconds" not in str(key):
            found |= leaves(item, f"{path}/{key}")
    return found


@pytest.mark.slow
@pytest.mark.xdist_group("uncompiled")
@pytest.mark.parametrize("group", every_question.GROUPS)
def test_plain_python_gives_the_figures_of_compiled_code(uncompiled, group):
    plain, compiled = uncompiled[group.__name__], every_question.answers(group)
    assert leaves(plain) == {
        path: pytest.approx(value, rel=1e-9) if isinstance(value, float) else value
        for path, value in leaves(compiled).items()
    }
    # This raises for an argument that would keep one of these kernels out of the cache.
    assert all(describe_type(types) for kernel in jit._KERNELS for types in kernel.signatures)


def test_commands_and_studies_need_no_streams(tmp_path):
    (tmp_path / "clinic.toml").write_text(TINY_CLINIC)
    run_uncompiled_without_streams(COMMANDS_AND_A_STUDY, tmp_path)
    assert (tmp_path / "tables.xlsx").exists()
    assert pd.read_csv(tmp_path / "study.csv")["scheduled"].tolist() == [1]
