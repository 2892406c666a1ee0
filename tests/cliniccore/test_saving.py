import errno
import os
import pickle
import stat
from pathlib import Path

import pandas as pd
import pytest

from cliniccore import InputError, SavedElsewhere, saving
from cliniccore.overwriting import check_apart
from cliniccore.saving import FileInUse, check_writable, finishes_first, write_text
from cliniccore.tables import write_table
from tests.other_systems import ignore_case, open_in_excel

POSIX = pytest.mark.skipif(os.name != "posix", reason="it needs links, or a folder to be flushed")


@pytest.fixture(autouse=True)
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plan.csv").write_text("old")
    return Path("plan.csv")


def files():
    return {path.name: path.read_text() for path in Path().iterdir()}


def test_a_check_refuses_an_open_file_and_changes_nothing(plan, monkeypatch):
    check_writable(plan)
    check_writable("another.csv")
    open_in_excel(monkeypatch, plan)
    with pytest.raises(FileInUse, match=r"plan\.csv is open in another program"):
        check_writable(plan)
    assert files() == {"plan.csv": "old"}


def test_a_read_only_file_is_refused_only_where_it_cannot_be_replaced(plan, monkeypatch):
    open_in_excel(monkeypatch, plan)
    monkeypatch.setattr(os, "access", lambda *_: False)
    monkeypatch.setattr(saving, "_READ_ONLY_STOPS_REPLACING", False)
    check_writable(plan)
    monkeypatch.setattr(saving, "_READ_ONLY_STOPS_REPLACING", True)
    with pytest.raises(InputError, match="read-only"):
        check_writable(plan)


def test_a_check_refuses_a_folder_that_takes_no_new_file(monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "touch", refuse)
    with pytest.raises(InputError, match=r"cannot be written \(Permission denied\)"):
        check_writable("another.csv")


@pytest.mark.parametrize("owner", ["~$plan.csv", ".~lock.plan.csv#"])
def test_an_owner_file_gives_one_warning_and_stops_nothing(plan, owner, caplog):
    @finishes_first
    def work():
        check_writable(plan)
        assert owner in caplog.text
        write_text(plan, "new")

    Path(owner).touch()
    work()
    assert (plan.read_text(), len(caplog.records)) == ("new", 1)


def test_an_open_file_gets_a_new_one_beside_it_under_a_free_name(plan, monkeypatch):
    open_in_excel(monkeypatch, plan)
    for text, name in [("first", "plan-new.csv"), ("second", "plan-new-2.csv")]:
        with pytest.raises(SavedElsewhere, match=f"was saved as {name}") as raised:
            write_text(plan, text)
        assert pickle.loads(pickle.dumps(raised.value)).saved_as == {plan: Path(name)}
    assert files() == {"plan.csv": "old", "plan-new.csv": "first", "plan-new-2.csv": "second"}


def test_a_workbook_that_is_saved_beside_is_whole(monkeypatch):
    Path("plan.xlsx").write_text("old")
    open_in_excel(monkeypatch, "plan.xlsx")
    with pytest.raises(SavedElsewhere):
        write_table(pd.DataFrame({"beds": [3, 4]}), "plan.xlsx")
    assert pd.read_excel("plan-new.xlsx")["beds"].tolist() == [3, 4]


def test_the_free_name_is_not_that_of_an_output_still_to_be_written(plan, monkeypatch):
    @finishes_first
    def work():
        check_writable("plan-new.csv")
        write_text(plan, "first")
        write_text("plan-new.csv", "second")
        return 7

    open_in_excel(monkeypatch, plan)
    with pytest.raises(SavedElsewhere) as raised:
        work()
    assert raised.value.result == 7
    assert files() == {"plan.csv": "old", "plan-new.csv": "second", "plan-new-2.csv": "first"}


def test_a_later_error_does_not_hide_where_a_file_went(plan, monkeypatch, caplog):
    @finishes_first
    def work():
        write_text(plan, "new")
        raise KeyError

    open_in_excel(monkeypatch, plan)
    with pytest.raises(KeyError):
        work()
    assert "saved as plan-new.csv" in caplog.text


def test_the_answer_is_kept_even_if_it_cannot_be_renamed_at_all(plan, monkeypatch):
    open_in_excel(monkeypatch, plan, "plan-new.csv", during_the_work=True)
    with pytest.raises(SavedElsewhere) as raised:
        write_text(plan, "new")
    assert files() == {"plan.csv": "old", raised.value.saved_as[plan].name: "new"}


def test_a_file_that_is_held_for_a_moment_is_still_replaced(plan, monkeypatch):
    refusals, replace = [PermissionError(errno.EACCES, "Access is denied")], os.replace

    def refuse_once(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr(os, "replace", refuse_once)
    write_text(plan, "new")
    assert files() == {"plan.csv": "new"}


@POSIX
def test_the_contents_are_flushed_before_the_replacing_and_the_folder_after(plan, monkeypatch):
    flushes = []

    def note(descriptor):
        status = os.fstat(descriptor)
        what = "folder" if stat.S_ISDIR(status.st_mode) else f"{status.st_size} bytes"
        flushes.append((what, plan.read_text()))

    monkeypatch.setattr(os, "fsync", note)
    write_text(plan, "newer")
    assert flushes == [("5 bytes", "old"), ("folder", "newer")]


def test_a_failed_flush_keeps_the_old_file_but_an_unsupported_one_is_harmless(plan, monkeypatch):
    def fail(_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "fsync", fail)
    code = errno.ENOSPC
    with pytest.raises(InputError, match="cannot be written"):
        write_text(plan, "new")
    assert files() == {"plan.csv": "old"}
    code = errno.EINVAL
    write_text(plan, "new")
    assert files() == {"plan.csv": "new"}


@POSIX
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_link_is_the_file_that_it_leads_to(plan, link):
    link(plan, "other.csv")
    with pytest.raises(InputError, match=r"other\.csv is also an input \(plan\.csv\)"):
        check_apart(["other.csv"], [plan])
    with pytest.raises(InputError, match="also another output"):
        check_apart([plan, "other.csv"], [])


@POSIX
def test_new_outputs_are_one_through_a_linked_folder():
    os.symlink(".", "here")
    with pytest.raises(InputError, match="also another output"):
        check_apart(["a.csv", "here/a.csv"], [])


def test_case_matters_only_where_the_folder_says_so(plan, tmp_path, monkeypatch):
    if not Path("PLAN.csv").exists():
        check_apart(["Plan.csv", "a.csv", "A.csv"], [plan])
    ignore_case(monkeypatch, tmp_path)
    with pytest.raises(InputError, match="also an input"):
        check_apart(["Plan.csv"], [plan])
    with pytest.raises(InputError, match="also another output"):
        check_apart(["a.csv", "A.csv"], [])
    assert files() == {"plan.csv": "old"}


def test_files_differ_on_a_drive_that_numbers_them_all_zero(plan, monkeypatch):
    Path("list.csv").touch()
    real = os.stat

    def unnumbered(path, **options):
        mode, _, *rest = real(path, **options)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(os, "stat", unnumbered)
    check_apart([plan], ["list.csv"])
    with pytest.raises(InputError, match="also an input"):
        check_apart([plan], [plan.absolute()])


@pytest.mark.parametrize("name", ["unit.toml", "unit.txt"])
def test_a_table_named_deep_in_a_settings_file_is_an_input(plan, name):
    Path("settings").mkdir()
    Path("settings", name).write_text(
        'odd = "\\u0000"\n[[types]]\nsteps = [{ duration = { file = "../plan.csv" } }]\n'
    )
    check_apart(["another.csv"], [Path("settings", name)])
    with pytest.raises(InputError, match="also an input"):
        check_apart([plan], [Path("settings", name)])
