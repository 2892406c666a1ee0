"""Files that users have saved must open whole in every later release. Never regenerate these."""

import json
import shutil
from pathlib import Path

import pytest

import apptrules
import clinicopt
import consultseq
import mdcu
import mopass
from cliniccore import sim

FOLDER = Path(__file__).parent / "saved"
PACKAGES = (apptrules, clinicopt, consultseq, mdcu, mopass, sim)
PUBLIC = [getattr(package, name) for package in PACKAGES for name in package.__all__]
RESULTS = {kind.FORMAT: kind for kind in PUBLIC if hasattr(kind, "FORMAT")}


def cut_down(loaded, saved):
    """What was loaded, without any keys that later releases have added."""
    if isinstance(saved, dict):
        return {key: cut_down(loaded[key], value) for key, value in saved.items()}
    if isinstance(saved, list):
        return [cut_down(*pair) for pair in zip(loaded, saved, strict=True)]
    return loaded


@pytest.mark.parametrize("name", RESULTS)
def test_version_1_opens_whole(name):
    path = FOLDER / f"{name}.v1.json"
    result, saved = RESULTS[name].load(path), json.loads(path.read_text())
    assert cut_down(result.to_dict(), saved) == saved
    assert len(result.to_frame()) > 0


def test_a_version_1_study_opens_and_resumes(tmp_path):
    folder = shutil.copytree(FOLDER / "study.v1", tmp_path / "study")
    stored = clinicopt.read_study(folder)
    assert (stored["method"].tolist(), stored["scheduled"].tolist()) == (["fifo"], [1])
    unit = mdcu.Unit(nurses=1, beds=1, days=1, opens="08:00", closes="09:00")
    resumed = clinicopt.run_study({"unit": (unit, [mdcu.Patient("a", 30)])}, ["fifo"], 1, folder)
    assert resumed.equals(stored)


def test_a_version_1_study_of_one_of_our_own_functions_resumes(tmp_path):
    folder = shutil.copytree(FOLDER / "study-of-optimise.v1", tmp_path / "study")
    stored = clinicopt.read_study(folder)
    clinic = apptrules.Clinic(patients=2, session_minutes=30, service=10)
    methods = {"lp": {"sessions": 10, "training_sessions": 5}}
    resumed = clinicopt.run_study({"clinic": clinic}, methods, 1, folder, run=apptrules.optimise)
    assert (resumed.equals(stored), stored["error"].isna().all()) == (True, True)
    with pytest.raises(mdcu.InputError, match="differ in their run"):
        clinicopt.run_study({"clinic": clinic}, methods, 1, folder, run=apptrules.evolve)


def test_a_version_1_study_resumes_when_a_column_of_its_list_has_since_been_given_a_meaning(
    tmp_path,
):
    folder = shutil.copytree(FOLDER / "study.v1", tmp_path / "study")
    unit = mdcu.Unit(nurses=1, beds=1, days=1, opens="08:00", closes="09:00")
    stored, listed = clinicopt.read_study(folder), [mdcu.Patient("a", 30, acuity=3)]
    assert clinicopt.run_study({"unit": (unit, listed)}, ["fifo"], 1, folder).equals(stored)

    heeded, folder = unit.replace(acuity_per_nurse=4), tmp_path / "new"
    clinicopt.run_study({"unit": (heeded, [mdcu.Patient("a", 30)])}, ["fifo"], 1, folder)
    with pytest.raises(mdcu.InputError, match="differ in their problem"):
        clinicopt.run_study({"unit": (heeded, listed)}, ["fifo"], 1, folder)
