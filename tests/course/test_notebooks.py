"""Both editions of each lesson run from top to bottom in a real kernel."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import clinicopt

ROOT = Path(__file__).parents[2]
LESSONS = sorted(path.name for path in (ROOT / "clinicopt/course/notebooks").glob("*.ipynb"))


def run(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": path.parent}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [o.text for o in outputs if "Warning" in o.get("text", "")] == []
    return [output.get("data", {}) for output in outputs]


@pytest.mark.slow
@pytest.mark.parametrize("lesson", LESSONS)
@pytest.mark.parametrize(("edition", "state"), [(".", "not answered yet"), ("solutions", "right")])
def test_a_lesson_runs_and_its_exercises_are_checked(lesson, edition, state, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    clinicopt.write_example("course", tmp_path)
    shown = run(tmp_path / edition / lesson)
    texts = "\n".join(data.get("text/plain", "") for data in shown)
    verdicts = dict(re.findall(r"^Exercise (\d\.\d+) is ([a-z ]+)\.", texts, re.MULTILINE))
    assert len(verdicts) >= 4
    assert verdicts == {f"{int(lesson[:2])}.{k + 1}": state for k in range(len(verdicts))}
    assert sum("image/png" in data for data in shown) >= 3


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_lesson_is_stored_without_outputs_and_students_get_no_solutions(lesson, tmp_path):
    stored = nbformat.read(ROOT / "clinicopt/course/notebooks" / lesson, 4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in stored.cells)
    clinicopt.write_example("course", tmp_path)
    for edition, tag in ((".", "exercise"), ("solutions", "solution")):
        cells = nbformat.read(tmp_path / edition / lesson, 4).cells
        assert {tag for cell in cells for tag in cell.metadata.get("tags", ())} == {tag}
