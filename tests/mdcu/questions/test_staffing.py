import pytest

import mdcu
from mdcu import InfeasibleError, Patient, Shift
from tests.mdcu.one_bed import UNIT


@pytest.mark.parametrize("roster", [(), [Shift(nurse="A", start="08:00", end="10:00")]])
def test_what_if_finds_what_is_short(roster):
    unit = UNIT.replace(beds=2, roster=roster)
    # All hands-on, so one nurse treats one patient an hour.
    found = mdcu.what_if(unit, [Patient(str(k), 0, 60, 0) for k in range(9)])
    assert [(o.change, o.gain) for o in found.options] == [
        ("today", 0),
        ("one more nurse", 2),
        ("one more bed", 0),
        ("one more hour", 1),
    ]


@pytest.mark.parametrize(("nurses", "beds"), [(1, 1), (1, 9), (8, 9)])
def test_least_staffing(nurses, beds):
    patients = [Patient(str(k), 0, 60, 0) for k in range(9)]  # two each, so five nurses and beds
    found = mdcu.least_staffing(UNIT.replace(nurses=nurses, beds=beds), patients)
    assert (found.nurses, found.nurses_bound, found.beds) == (5, 5, max(beds, 5))
    assert mdcu.check(found.plan.unit, patients, found.plan) == []
    assert (found.plan.scheduled, found.beds_bound) == (9, found.beds)


def test_no_staffing_clears_a_treatment_longer_than_the_day():
    with pytest.raises(InfeasibleError, match=r"long .the treatment .* longer than the day"):
        mdcu.least_staffing(UNIT, [Patient("long", 200)])
