"""How problems and results show themselves, and what every question allows."""

import io
import pydoc
import sys
from types import SimpleNamespace

import openpyxl
import pandas as pd
import pytest

import apptrules
import clinicopt
import consultseq
import mdcu
import mopass
from cliniccore import progress
from cliniccore.jit import compiled
from cliniccore.showing import as_html

UNIT = mdcu.Unit(nurses=1, beds=1, days=2, opens="08:00", closes="09:00")
SLOT = pd.DataFrame({"time": ["09:00"], "type": "consult", "physician": 1})
CLINIC = apptrules.Clinic(patients=3, session_minutes=60, service=20)


def test_a_result_never_hides_its_notices():
    plan = mdcu.solve(UNIT, [mdcu.Patient("<b>$a$", 33)])
    for shown in (str(plan), repr(plan), plan._repr_html_()):
        assert "Book 1 of 1 patient" in shown
        assert "Note: Durations were rounded up" in shown
    assert ("<b>" not in plan._repr_html_(), "<td>08:" in plan._repr_html_()) == (True, True)


@pytest.mark.parametrize(
    ("example", "read", "name", "words"),
    [
        ("rostered-unit", mdcu.read_unit, "unit.toml", "12 places and 4 nurses"),
        ("rostered-unit", mdcu.read_waitlist, "waitlist.csv", "patients waiting"),
        ("outpatient-clinic", apptrules.read_clinic, "clinic.toml", "session of"),
        ("general-hospital", consultseq.read_hospital, "clinic.toml", "takes patients in until"),
        ("breast-clinic", mopass.read_clinic, "clinic.toml", "3 types of patient"),
    ],
)
def test_a_problem_shows_a_sentence_and_a_table(example, read, name, words, tmp_path):
    clinicopt.write_example(example, tmp_path)
    shown = read(tmp_path / name)._repr_html_()
    assert (words in shown, "<table" in shown) == (True, True)


@pytest.mark.parametrize("kind", [mdcu.Unit, apptrules.Clinic, consultseq.Hospital, mopass.Clinic])
def test_help_lists_the_settings_and_no_machinery(kind):
    page = pydoc.plain(pydoc.render_doc(kind))
    assert all(f"{name} : " in page for name in kind.model_fields)
    assert ("Validator" not in page, "model_dump" not in page, page.count("\n") < 220) == (
        True,
    ) * 3


def test_help_gives_limits_and_defaults():
    assert (
        "slot_minutes : a whole number, at least 1, at most 240; by default 5" in mdcu.Unit.__doc__
    )
    assert "opens : a clock time; required" in mdcu.Unit.__doc__


@pytest.mark.parametrize(
    ("example", "read", "ask"),
    [
        (
            "outpatient-clinic",
            apptrules.read_clinic,
            lambda c: apptrules.evaluate(c, "IBFI", sessions=50),
        ),
        (
            "general-hospital",
            consultseq.read_hospital,
            lambda c: consultseq.evaluate(c, "FCFS", sessions=50),
        ),
        (
            "breast-clinic",
            mopass.read_clinic,
            lambda c: mopass.evaluate(clinic=c, template=SLOT, sessions=50),
        ),
        ("rostered-unit", mdcu.read_unit, lambda u: mdcu.Diary(u).plan()),
    ],
)
def test_a_path_does_for_a_problem(example, read, ask, tmp_path):
    [path] = [p for p in clinicopt.write_example(example, tmp_path) if p.stem in ("clinic", "unit")]
    assert ask(path) == ask(str(path)) == ask(read(path))


def test_evaluate_is_compare_with_one_rule(tmp_path):
    [path] = clinicopt.write_example("general-hospital", tmp_path)
    both = consultseq.compare(path, ["FCFS", "EST"], sessions=50)
    assert consultseq.evaluate(path, "EST", sessions=50).rules[0].cost in [
        r.cost for r in both.rules
    ]


def test_progress_and_compiling_are_shown_in_a_terminal(monkeypatch, tmp_path):
    monkeypatch.setattr(
        sys, "stderr", screen := type("Terminal", (io.StringIO,), {"isatty": lambda _: True})()
    )
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "_told", False)
    apptrules.evaluate(CLINIC, "IBFI", sessions=50, progress=True)
    assert "0:00:" in screen.getvalue()

    def fresh():
        return 1

    fresh.__module__ = "nowhere"
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))  # so that it is in no cache
    assert (compiled(fresh)(), screen.getvalue().count("Compiling for this machine")) == (1, 1)


def test_progress_is_shown_in_a_notebook(monkeypatch):
    shown = []
    handle = SimpleNamespace(update=shown.append)
    monkeypatch.setitem(
        sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=1))
    )
    monkeypatch.setitem(
        sys.modules, "IPython.display", SimpleNamespace(HTML=str, display=lambda *_, **__: handle)
    )
    apptrules.evaluate(CLINIC, "IBFI", sessions=50, progress=True)
    assert (shown[0].startswith("<progress value="), shown[-1]) == (True, "")


@pytest.mark.parametrize(
    ("usual", "ours"),
    [
        ("Bailey-Welch", "2BEG"),
        ("Bailey's rule (first=3)", "2BEG(first=3)"),
        ("fixed interval", "IBFI"),
    ],
)
def test_rules_answer_to_their_usual_names(usual, ours):
    found, expected = (apptrules.evaluate(CLINIC, rule, sessions=2) for rule in (usual, ours))
    assert (found.name, found.times) == (usual, expected.times)


def test_times_far_outside_the_session_are_queried():
    assert (
        "minutes from opening" in apptrules.evaluate(CLINIC, [900, 920, 940], sessions=2).notices[0]
    )
    assert apptrules.evaluate(CLINIC, [0, 40, 80], sessions=2).notices == ()


def test_write_says_how_to_make_a_report_and_the_version_is_given(cli):
    with pytest.raises(mdcu.InputError, match="write_report"):
        mdcu.solve(UNIT, []).write("plan.html")
    assert cli("--version").out == f"clinicopt {clinicopt.__version__}\n"


def test_a_plans_workbook_prints_by_day_and_by_nurse(tmp_path):
    roster = [
        mdcu.Shift(nurse="A", end="08:30"),
        mdcu.Shift(nurse="B", break_start="08:10", break_end="08:20"),
    ]
    unit = UNIT.replace(roster=roster, handover=True)
    patients = [mdcu.Patient(name, 50, treatment="iron") for name in "ab"]
    booked = tuple(
        mdcu.Appointment(name, day, 0, 60, 1, 1, 2) for name, day in (("a", 1), ("b", 2))
    )
    mdcu.solve(unit, patients).model_copy(update={"appointments": booked}).write(
        path := tmp_path / "plan.xlsx"
    )
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == [
        "Appointments",
        "Left out",
        "By length",
        "Workload",
        "Day by day",
        "Nurse tasks",
        "Summary",
    ]
    assert [*book["Day by day"].values][2] == ("08:00", "09:00", "a", "iron", "Bed 1", "A, then B")
    tasks = [row[2] for row in book["Nurse tasks"].values if row[2] not in (None, "Task")]
    assert tasks[:5] == ["Set up", "Hand over to B", "Break", "Take over from A", "Finish"]
    assert (len(book["Day by day"].row_breaks), len(book["Nurse tasks"].row_breaks)) == (1, 3)
    sheet = book["Workload"]
    assert (sheet.auto_filter.ref, sheet.print_title_rows, sheet["D2"].number_format) == (
        "A1:D3",
        "$1:$1",
        "0.0%",
    )
    assert tuple(mdcu.read_appointments(path, unit)) == booked


def test_markup_stays_text_in_a_sentence_a_notice_and_a_table():
    shown = as_html("<b>one</b>", ["<b>two</b>"], pd.DataFrame({"<b>three</b>": ["<b>four</b>"]}))
    assert "<b>" not in shown
    assert shown.count("&lt;b&gt;") == 4


def test_a_question_that_cannot_measure_its_progress_still_takes_the_option(tmp_path):
    clinicopt.write_example("eye-clinic", tmp_path)
    told = []
    apptrules.lay_out(tmp_path / "clinic.toml", sessions=10, progress=lambda *now: told.append(now))
    assert told == [(0, "working")]


def test_printed_pages_identify_the_patient_and_the_pharmacy_has_one_for_each_day(tmp_path):
    unit = UNIT.replace(pharmacy={"mixers": 1}, days=2)
    details = {"MRN": "007", "Drug name": "iron"}
    listed = [
        mdcu.Patient(f"p{k}", 20, earliest=k, due=k, mix_minutes=5, details=details) for k in (1, 2)
    ]
    mdcu.solve(unit, listed).write(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    for name in ("Day by day", "Nurse tasks", "Pharmacy by day"):
        cells = {cell for row in book[name].values for cell in row}
        assert ("007" in cells, "iron" in cells, len(book[name].row_breaks)) == (True, False, 1)


def test_an_edited_example_is_never_overwritten_and_is_kept_on_request(tmp_path):
    unit, waitlist = clinicopt.write_example("infusion-unit", tmp_path / "mine")
    unit.write_text("mine")
    waitlist.unlink()
    with pytest.raises(mdcu.InputError, match="keep_edits"):
        clinicopt.write_example("infusion-unit", unit.parent)
    assert not waitlist.exists()
    clinicopt.write_example("infusion-unit", unit.parent, keep_edits=True)
    assert (unit.read_text(), waitlist.exists()) == ("mine", True)
