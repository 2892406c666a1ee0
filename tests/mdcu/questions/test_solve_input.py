import pandas as pd
import pytest

import mdcu
from mdcu import InputError, Patient
from tests.mdcu.two_beds import UNIT


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,30,\na,40,", "row 3, column 'patient': 'a' is also in row 2"),
        (",30,", "row 2, column 'patient': the cell is empty"),
        ("a,30,\nb,,", "row 3, column 'infusion_minutes': the cell is empty"),
        ("a,-5,", "row 2: infusion_minutes is -5"),
        ("a,long,", "row 2, column 'infusion_minutes': 'long' is not a number"),
        ("a,30,3", "row 2: requested is 3"),
    ],
)
def test_bad_rows_are_named(tmp_path, rows, message):
    (tmp_path / "w.csv").write_text(f"patient,infusion_minutes,requested\n{rows}\n")
    with pytest.raises(InputError, match=message):
        mdcu.read_waitlist(tmp_path / "w.csv")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nurse": 3}, "Did you mean 'nurses'"),
        ({"beds": 0}, "beds: 0 will not do"),
        ({"beds": True}, "beds: give a number"),
        ({"days": 1.5}, "days: 1.5"),
        ({"closes": "7:00"}, "after opens"),
        ({"opens": 8}, "opens: 8 is not a clock time"),
        ({"start_date": "04/01/2027"}, "like 2027-01-04"),
    ],
)
def test_bad_settings_are_named(change, message):
    with pytest.raises(InputError, match=message):
        UNIT.replace(**change)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "genetc"}, "Did you mean 'genetic'"),
        ({"time_limit": -1}, "time_limit"),
        ({"keep_capacity": 1.5}, "keep_capacity"),
        ({"method": "fifo", "deferral_penalty": 5}, "fifo cannot apply"),
        ({"settings": mdcu.RollingSettings()}, "not for the method auto"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        mdcu.solve(UNIT, [Patient("a", 30, requested=-1)], **options)


def test_rounding_and_overlong_treatments():
    plan = mdcu.solve(UNIT, [Patient("odd", 31), Patient("endless", 115)], method="fifo")
    assert plan.appointments[0].end == 45
    assert "rounded up to 5-minute slots for odd" in plan.notices[0]
    assert "longer than the day" in plan.unscheduled[0].reason


@pytest.mark.parametrize("method", mdcu.METHODS)
def test_an_empty_list_gives_an_empty_plan(method):
    plan = mdcu.solve(UNIT, pd.DataFrame(columns=["patient", "infusion_minutes"]), method=method)
    assert (plan.scheduled, plan.bound, plan.status) == (0, 0, "optimal")
    assert all(table.empty for table in plan.tables().values())
