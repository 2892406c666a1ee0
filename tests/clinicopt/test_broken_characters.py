"""Characters that a page or a text file cannot hold."""

import pytest

import clinicopt
import mdcu
from cliniccore.saving import write_text

UNIT = mdcu.Unit(nurses=1, beds=1, days=1, opens="08:00", closes="09:00")


def plan_for(name):
    return mdcu.solve(UNIT, [mdcu.Patient(name, 30)], method="fifo")


@pytest.mark.parametrize("character", ["\x00", "\x1b", "\uffff", ""])
def test_a_report_replaces_them_and_says_so(character, tmp_path):
    clinicopt.write_report(plan_for(f"left{character}right"), tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert ("left\ufffdright" if character else "leftright") in page
    assert ("which are shown as \ufffd" in page) == bool(character)
    assert not character or character not in page


def test_half_a_character_is_named_and_nothing_is_written(tmp_path):
    with pytest.raises(mdcu.InputError, match="a broken character follows 'patient,p1'"):
        write_text(tmp_path / "plan.csv", "patient,p1\ud83d")
    assert list(tmp_path.iterdir()) == []
