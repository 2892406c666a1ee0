"""No command loses an input, another output, or its answer."""

import contextvars
import inspect
import os
import typing
from concurrent.futures import Future
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from typer.main import get_command_name

import clinicopt
import mdcu
from benchmarks.baselines.true_clinics import CLINICS, log_of
from cliniccore import InputError, SavedElsewhere
from clinicopt import demo
from clinicopt.cli import app
from clinicopt.cli.outputs import Written, mark_of
from clinicopt.studies.store import Record, Store
from tests.other_systems import ignore_case, open_in_excel

SOLVE = ("mdcu", "solve", "unit.toml", "list.csv", "--method", "fifo")
UNIT = mdcu.Unit(nurses=1, beds=1, days=1, opens="08:00", closes="10:00")


def commands(group=app, words=()):
    for command in group.registered_commands:
        name = command.name or get_command_name(command.callback.__name__)
        yield (*words, name), list(inspect.signature(command.callback).parameters.values())
    for below in group.registered_groups:
        named = (*words, below.name) if isinstance(below.name, str) else words
        yield from commands(below.typer_instance, named)


def is_path(kind):
    return kind is Path or any(map(is_path, typing.get_args(kind)))


def is_argument(parameter):
    return type(typing.get_args(parameter.annotation)[1]).__name__ == "ArgumentInfo"


def line_for(words, parameters, paths):
    """A command line with these paths, by parameter, and a word for whatever else is required."""
    line = list(words)
    for parameter in parameters:
        value = paths.get(parameter.name)
        if is_path(parameter.annotation):
            if is_argument(parameter):
                line.append(value or f"{parameter.name}.toml")
            elif value:
                line += [f"--{parameter.name.replace('_', '-')}", value]
        elif parameter.default is parameter.empty:
            line += ["word"] if is_argument(parameter) else [f"--{parameter.name}", "word"]
    return line


OUTPUTS = [
    pytest.param(words, parameters, parameter, id=" ".join((*words, parameter.name)))
    for words, parameters in commands()
    for parameter in parameters
    if isinstance(mark_of(parameter), Written)
]


@pytest.fixture
def unit_files(cli):
    Path("unit.toml").write_text(UNIT.to_toml())
    Path("list.csv").write_text("patient,infusion_minutes\na,30\n")


def test_every_path_whose_help_speaks_of_writing_is_marked_as_an_output():
    unmarked = [
        words
        for words, parameters in commands()
        for parameter in parameters
        if is_path(parameter.annotation) and not mark_of(parameter)
        if {"Write", "write", "write."} & set(typing.get_args(parameter.annotation)[1].help.split())
    ]
    assert unmarked == [("example",), ("demo",)]  # folders, which these two check themselves


@pytest.mark.parametrize(("words", "parameters", "output"), OUTPUTS)
def test_every_output_is_checked_before_any_input_is_read(
    cli, monkeypatch, words, parameters, output
):
    """None of the other inputs exists, so reading one would give another error."""
    mark = mark_of(output)
    name = "answer" + mark.suffixes[0]
    Path(name).write_text("old")
    if not mark.must_be_new:
        os.link(name, "linked")
        for source in parameters:
            if is_path(source.annotation) and not mark_of(source):
                ran = cli(*line_for(words, parameters, {output.name: name, source.name: "linked"}))
                assert (ran.code, "is also an input" in ran.err) == (2, True), source.name
    open_in_excel(monkeypatch, name)
    ran = cli(*line_for(words, parameters, {output.name: name}))
    assert (ran.code, f"{name} is open in another program" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("line", "held"),
    [
        ("learn log.csv --clinic own.toml", "own-template.csv"),
        ("mopass search clinic.toml --templates all", "all/30-patients.csv"),
        ("study mdcu --folder all", "all/tables.xlsx"),
        ("demo all", "all/haematology-log-gain.xlsx"),
    ],
)
def test_files_that_no_option_names_are_checked_too(cli, monkeypatch, line, held):
    Path("all").mkdir()
    Path(held).touch()
    open_in_excel(monkeypatch, held)
    ran = cli(*line.split())
    assert (ran.code, f"{Path(held)} is open in another program" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("line", "clash"),
    [
        ("mdcu solve unit.toml list.csv --out List.csv", "an input"),
        ("simulate named.toml --log LIST.csv", "an input"),
        ("simulate unit.toml --beside named.toml --out LIST.csv", "an input"),
        ("simulate unit.toml --out a.csv --log A.csv", "another output"),
        ("learn list.csv --clinic own.toml --flagged Own-Template.csv", "another output"),
        ("apptrules fit list.csv --flagged a.xlsx --out A.xlsx", "another output"),
        ("mopass search unit.toml --templates . --today 30-Patients.csv", "an input"),
        ("mopass search unit.toml --templates . --out 31-patients.csv", "another output"),
    ],
)
def test_where_names_ignore_case_nothing_is_overwritten(
    cli, unit_files, monkeypatch, tmp_path, line, clash
):
    Path("named.toml").write_text('template = "list.csv"')
    Path("30-patients.csv").touch()
    ignore_case(monkeypatch, tmp_path)
    ran = cli(*line.split())
    assert (ran.code, f"is also {clash}" in ran.err) == (2, True)


def test_a_workbook_opened_during_the_search_loses_nothing(cli, unit_files, monkeypatch):
    Path("plan.xlsx").write_text("old")
    open_in_excel(monkeypatch, "plan.xlsx", during_the_work=True)
    ran = cli(*SOLVE, "--json", "--out", "plan.xlsx", "--report", "plan.html")
    assert (ran.code, ran.json["scheduled"]) == (2, 1)
    assert "saved as plan-new.xlsx" in ran.err
    assert Path("plan.xlsx").read_text() == "old"
    assert pd.read_excel("plan-new.xlsx")["patient"].tolist() == ["a"]
    assert "</html>" in Path("plan.html").read_text("utf-8")


def test_a_table_that_cannot_be_written_at_all_leaves_the_rest(cli, unit_files, monkeypatch):
    def refuse(*_):
        raise InputError("too many rows")

    monkeypatch.setattr(mdcu.Plan, "write", refuse)
    ran = cli(*SOLVE, "--json", "--out", "plan.xlsx", "--report", "plan.html")
    assert (ran.code, ran.json["scheduled"], Path("plan.html").exists()) == (2, 1, True)
    assert "too many rows" in ran.err


def test_a_learnt_clinic_names_the_template_that_was_really_written(cli, monkeypatch):
    Path("own-template.csv").write_text("old")
    open_in_excel(monkeypatch, "own-template.csv", during_the_work=True)
    with pytest.raises(SavedElsewhere, match=r"own-template-new\.csv") as raised:
        clinicopt.learn(log_of(CLINICS["family doctor"], 4, 0), "own.toml")
    learnt = raised.value.result.clinic
    assert len(clinicopt.read_clinic("own.toml").template) == len(learnt.template) > 0


def test_in_python_a_log_does_not_overwrite_the_clinics_template(tmp_path):
    clinicopt.write_example("eye-clinic", tmp_path)
    with pytest.raises(InputError, match="also an input"):
        clinicopt.simulate(tmp_path / "clinic.toml", log=tmp_path / "today.csv")


def test_a_diary_that_is_held_is_saved_beside_and_can_be_saved_again_later(cli, monkeypatch):
    diary = mdcu.Diary(UNIT)
    diary.save("diary.json")
    diary.book(diary.offer(mdcu.Patient("a", 30))[0])
    with monkeypatch.context() as patch:
        open_in_excel(patch, "diary.json")
        with pytest.raises(SavedElsewhere):
            diary.save("diary.json")
    booked = [len(mdcu.Diary.load(name).to_frame()) for name in ("diary.json", "diary-new.json")]
    assert booked == [0, 1]
    diary.save("diary.json")
    assert len(mdcu.Diary.load("diary.json").to_frame()) == 1


def test_a_held_file_of_a_study_makes_no_second_run(tmp_path, monkeypatch, caplog):
    store, run = Store(tmp_path), Record(problem="p", method="m", seed=0, settings={})
    store.keep(run.model_copy(update={"error": "failed"}))
    [stored] = (tmp_path / "runs").iterdir()
    open_in_excel(monkeypatch, stored)
    store.keep(run)
    assert list((tmp_path / "runs").iterdir()) == [stored]
    assert "is not stored" in caplog.text


def test_the_demo_goes_on_past_a_workbook_that_is_opened_meanwhile(cli, monkeypatch):
    def submit(work, *arguments):
        future = Future()
        try:
            future.set_result(contextvars.Context().run(work, *arguments))  # as in a new process
        except SavedElsewhere as error:
            future.set_exception(error)
        return future

    def solve(_):
        yield mdcu.solve(UNIT, [mdcu.Patient("a", 30)], method="fifo")

    monkeypatch.setattr(demo, "_LEGS", ({"infusion-unit": solve}, {"eye-clinic": solve}))
    monkeypatch.setattr(demo, "started", lambda *_: nullcontext(SimpleNamespace(submit=submit)))
    open_in_excel(monkeypatch, "infusion-unit.xlsx", during_the_work=True)
    ran = cli("demo", ".")
    names = ["eye-clinic.html", "eye-clinic.xlsx", "infusion-unit-new.xlsx", "infusion-unit.html"]
    assert (ran.code, sorted(os.listdir())) == (2, names)
    assert all(name in ran.out for name in names)
