import datetime as dt

import pytest

import mdcu
from mdcu import InputError, Patient
from tests.mdcu.two_beds import UNIT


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


def test_a_plan_is_set_beside_booking_each_patient_in_turn():
    # One bed for an hour. The first on the list fills it, and so keeps out two, of whom one is due.
    unit = mdcu.Unit(nurses=1, beds=1, days=1, opens="08:00", closes="09:00")
    listed = [mdcu.Patient("long", 50), mdcu.Patient("a", 20), mdcu.Patient("b", 20, due=1)]
    assert mdcu.solve(unit, listed).summary() == (
        "Book 2 of 3 patients over 1 day; 1 is left out. Giving each patient in turn the earliest "
        "free time books 1 fewer, and misses 1 due date. No plan can book more."
    )
