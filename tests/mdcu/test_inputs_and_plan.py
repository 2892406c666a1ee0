import datetime as dt

import pandas as pd
import pytest

import mdcu
from mdcu import InputError, Patient, Unit

UNIT = Unit(nurses=1, beds=2, days=2, opens="08:00", closes="10:00", start_date="2027-01-04")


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


@pytest.fixture(scope="module")
def plan():
    requested = [dt.date(2027, 1, 1)] * 4 + [-1] * 2
    names = ["007", "NA", "=1+1", "$a^$", "<b>", "_x"]
    return mdcu.solve(
        UNIT, [Patient(n, 90, requested=r) for n, r in zip(names, requested, strict=True)]
    )


def test_tables_show_dates_and_who_is_left_out(plan):
    assert set(plan.to_frame().date) == {dt.date(2027, 1, 4), dt.date(2027, 1, 5)}
    assert plan.left_out().patient.tolist() == ["<b>", "_x"]
    assert plan.left_out_by("days_waited").to_numpy().tolist() == [[1, 2, 0, 2], [3, 4, 4, 0]]
    assert plan.left_out_by("treatment_minutes").to_numpy().tolist() == [[100, 6, 4, 2]]


def test_round_trips(plan, tmp_path):
    plan.save(tmp_path / "plan.json")
    assert mdcu.Plan.load(tmp_path / "plan.json") == plan
    for name in ("plan.csv", "plan.xlsx"):
        plan.write(tmp_path / name)
        assert tuple(mdcu.read_appointments(tmp_path / name, UNIT)) == plan.appointments
    assert mdcu.read_waitlist(plan.waitlist.to_frame()) == plan.waitlist
    with pytest.raises(InputError, match="Upgrade"):
        mdcu.Plan.from_json(plan.to_json().replace('"format_version": 1', '"format_version": 9'))


def test_plots_show_the_plan(plan):
    for kind in ("beds", "nurses"):
        ax = plan.plot(kind, day=2)
        ax.figure.canvas.draw()  # "$a^$" would fail here if it were read as maths
        assert sorted(bar.get_extents().width for c in ax.collections for bar in c.get_paths()) == [
            5,
            5,
            5,
            5,
            90,
            90,
        ]
    assert plan.plot("occupancy").patches[0].get_data().values.sum() == 200
    assert [bar.get_height() for bar in plan.plot("denials").containers[1]] == [2, 0]
