from contextlib import nullcontext

import pytest

from cliniccore import InputError
from cliniccore.clinic import read_clinic
from tests.cliniccore.clinic.clinics import clinic_of, pools

LIST = """Name;Role;Start;End;Break
Dr A;Doctor;8:00;12:00;10:00-10:30
Dr B;Doctor;10:00;17:00;
N1;Nurse;07:00;09:00;
N2;Nurse;off;;
"""
GRID = """Staff,1 Mar 2027,2 Mar 2027
Dr A,E,AL
Dr B,E,L
"""
CODES = {"E": "08:00-10:00", "L": "10:00-18:00", "AL": "off"}


def rostered(tmp_path, text, options=None, **keys):
    (tmp_path / "r.csv").write_text(text)
    return clinic_of(roster={"file": tmp_path / "r.csv", **(options or {})}, **keys)


def test_a_list_gives_the_names_the_counts_and_the_hours(tmp_path):
    clinic = rostered(tmp_path, LIST, physicians=0, resources=[{"name": "nurse"}])
    assert (clinic.physicians, clinic.counts["nurse"]) == (("Dr A", "Dr B"), 2)
    assert [own.duty for own in clinic.hours["physician"]] == [[(0, 120), (150, 240)], [(120, 240)]]
    assert clinic.duty_minutes("nurse") == [60, 0]


@pytest.mark.parametrize(("day", "minutes"), [("2027-03-01", [120, 120]), ("2027-03-02", [120, 0])])
def test_a_grid_gives_the_day_asked_for(tmp_path, day, minutes):
    clinic = rostered(tmp_path, GRID, {"day": day, "codes": CODES}, physicians=["Dr B", "dr a"])
    assert clinic.duty_minutes("physician") == minutes


def test_a_night_takes_the_shifts_of_two_dates(tmp_path):
    text = "doctor,date,start,end\nA,2027-03-01,20:00,01:00\nB,2027-03-02,00:30,08:00\n"
    clinic = rostered(
        tmp_path, text, {"day": "2027-03-01"}, opens="22:00", closes="04:00", physicians=["A", "B"]
    )
    assert [own.duty for own in clinic.hours["physician"]] == [[(0, 180)], [(150, 360)]]


@pytest.mark.parametrize(
    ("text", "options", "keys", "message"),
    [
        (GRID, {"codes": CODES}, {}, "covers several days"),
        (GRID, {"codes": CODES, "day": "2027-04-01"}, {}, "no shifts on 2027-04-01"),
        (GRID, {"codes": CODES, "day": "2027-03-01"}, {}, "does not say what Dr A does"),
        (
            GRID,
            {"codes": CODES, "day": "2027-03-01"},
            {"physicians": ["Dr A", "Dr B", "C"]},
            "no row for C",
        ),
        (LIST, {}, {"physicians": 2}, "N1: unknown resource 'nurse'"),
        (LIST, {}, {"physicians": 3, "resources": [{"name": "nurse"}]}, "the clinic says 3"),
    ],
)
def test_a_roster_that_does_not_fit_is_refused(tmp_path, text, options, keys, message):
    with pytest.raises(InputError, match=message):
        rostered(tmp_path, text, options, **keys)


def test_a_new_roster_replaces_the_old_and_a_persons_own_shift_replaces_theirs(tmp_path):
    own = [{"resource": "physician", "name": "Dr B", "end": "09:00"}]
    clinic = rostered(tmp_path, LIST, physicians=0, resources=[{"name": "nurse"}], shifts=own)
    assert clinic.duty_minutes("physician") == [210, 60]
    (tmp_path / "new.csv").write_text(
        "name,role,start,end\nDr B,GP,08:30,12:30\nDr A,GP,off,\nDr C,GP,11:00,12:00\n"
    )
    changed = clinic.replace(roster=tmp_path / "new.csv")
    assert (changed.duty_minutes("physician"), changed.duty_minutes("nurse")) == (
        [0, 210, 60],
        [60, 0],
    )


def duties(clinic, resource="physician"):
    return [own.duty for own in clinic.hours[resource]]


NURSES = {"physicians": 0, "resources": [{"name": "nurse"}]}


@pytest.mark.parametrize("heading", ["resource", "Role", "Staff group", "JOB"])
def test_roles_are_read_under_any_usual_heading_and_in_any_usual_word(tmp_path, heading):
    roles = ["Physicians", "doctor", "Dr", "consultant", "GP", "registrar", "resident", "surgeon"]
    rows = [f"P{k},{role},08:00,09:00\n" for k, role in enumerate([*roles, "Nurses", "access"])]
    resources = [{"name": "Nurse"}, {"name": "access"}]
    text = f"Rota for March\nname,{heading},start,end\n" + "".join(rows)
    clinic = rostered(tmp_path, text, physicians=0, resources=resources)
    assert clinic.counts == {"Nurse": 1, "access": 1, "physician": 8}


def test_columns_can_be_named_and_a_name_can_say_what_someone_does(tmp_path):
    text = "Who,Does,job,start,end\nA,doctor,x,08:00,09:00\nN1,,x,09:00,11:00\n"
    options = {"columns": {"name": "Who", "resource": "Does"}}
    nurses = [{"name": "nurse", "names": ["N1"]}]
    clinic = rostered(tmp_path, text, options, resources=nurses, physicians=0)
    assert (duties(clinic), duties(clinic, "nurse")) == ([[(0, 60)]], [[(60, 180)]])


def test_a_roster_is_looked_for_beside_its_clinic(tmp_path):
    (tmp_path / "r.csv").write_text("name,role,start,end\nA,doctor,08:00,09:00\na,,10:00,11:00\n")
    (tmp_path / "c.toml").write_text('roster = "r.csv"\n' + clinic_of(physicians=1).to_toml())
    assert duties(read_clinic(tmp_path / "c.toml")) == [[(0, 60), (120, 180)]]


@pytest.mark.parametrize(
    ("day", "duty"),
    [("2027-03-01", (0, 60)), ("2027-03-08", (60, 120)), ("monday", (60, 120))],
)
def test_a_date_comes_before_its_weekday(tmp_path, day, duty):
    text = "name,day,start,end\nA,Monday,09:00,10:00\nA,2027-03-01,08:00,09:00\n"
    assert duties(rostered(tmp_path, text, {"day": day}, physicians=["A"])) == [[duty]]


def test_the_date_that_is_asked_for_gives_a_grid_its_year(tmp_path):
    text = GRID.replace(" 2027", "")
    clinic = rostered(
        tmp_path, text, {"day": "2031-03-02", "codes": CODES}, physicians=["Dr A", "Dr B"]
    )
    assert duties(clinic) == [[], [(120, 240)]]


def test_a_roster_of_one_day_needs_no_choice_and_rows_with_no_day_hold_on_any(tmp_path):
    text = "name,day,start,end\nA,Tuesday,09:00,10:00\nB,,08:00,09:00\n"
    assert duties(rostered(tmp_path, text, physicians=["A", "B"])) == [[(60, 120)], [(0, 60)]]
    friday = rostered(tmp_path, text, {"day": "friday"}, physicians=["A", "B"])
    assert duties(friday) == [[], [(0, 60)]]


@pytest.mark.parametrize(
    ("before", "day"), [("2027-02-28", "2027-03-01"), ("Sunday", "monday"), (2, 3)]
)
def test_a_night_shift_runs_on_into_the_next_day(tmp_path, before, day):
    text = f"name,day,start,end\nA,{before},22:00,09:00\nB,{day},10:00,11:00\n"
    clinic = rostered(tmp_path, text, {"day": day}, physicians=["A", "B"])
    assert duties(clinic) == [[(0, 60)], [(120, 180)]]


def test_shifts_and_breaks_on_both_sides_of_midnight(tmp_path):
    text = (
        "name,date,start,end,break\nA,2027-03-01,22:00,24:00,22:30-22:45\n"
        "A,2027-03-02,00:30,03:00,01:00-01:20\nB,2027-03-01,23:00,24:00,\n"
    )
    keys = {"opens": "22:00", "closes": "02:00", "physicians": ["A", "B"]}
    clinic = rostered(tmp_path, text, {"day": "2027-03-01"}, **keys)
    assert duties(clinic) == [[(0, 30), (45, 120), (150, 180), (200, 240)], [(60, 120)]]
    assert (clinic.shifts[-1].start, clinic.shifts[-1].end) == ("23:00", "24:00")


@pytest.mark.parametrize(
    ("whose", "duty"),
    [
        ({}, [(0, 110), (150, 240)]),
        ({"name": "Dr A"}, [(0, 110), (150, 240)]),
        ({"name": "dr. a"}, [(0, 110), (150, 240)]),
        ({"number": 1}, [(0, 110), (150, 240)]),
        ({"name": "Dr B"}, [(0, 120), (150, 240)]),
        ({"number": 2}, [(0, 120), (150, 240)]),
        ({"resource": "nurse"}, [(0, 120), (150, 240)]),
    ],
)
def test_a_break_that_the_clinic_gives_too_is_not_taken_twice(tmp_path, whose, duty):
    pause = {"resource": "physician", "start": "09:50", "end": "10:10"} | whose
    assert duties(rostered(tmp_path, LIST, breaks=[pause], **NURSES))[0] == duty


@pytest.mark.parametrize(
    ("whose", "duty"),
    [
        ({"number": 2}, [(0, 60)]),
        ({"name": "dr. b"}, [(0, 60)]),
        ({"number": 1}, [(120, 240)]),
        ({"number": 2, "resource": "nurse"}, [(120, 240)]),
        ({}, [(120, 240)]),
    ],
)
def test_a_persons_own_shift_replaces_the_rosters_however_it_names_them(tmp_path, whose, duty):
    shift = {"resource": "physician", "end": "09:00"} | whose
    assert duties(rostered(tmp_path, LIST, shifts=[shift], **NURSES))[1] == duty


def test_a_roster_may_call_people_by_their_numbers(tmp_path):
    text, own = "name,start,end\n1,09:00,10:00\n2,10:00,11:00\n", {"number": 2, "end": "09:00"}
    clinic = rostered(
        tmp_path, text, physicians=["A", "B"], shifts=[{"resource": "physician"} | own]
    )
    assert duties(clinic) == [[(60, 120)], [(0, 60)]]


def test_a_new_roster_keeps_the_hours_that_are_for_all(tmp_path):
    pause = {"resource": "nurse", "start": "09:00", "end": "09:30"}
    own = {"resource": "nurse", "number": 1, "start": "10:00", "end": "10:30"}
    clinic = clinic_of(resources=[{"name": "nurse", "count": 3}], physicians=3, breaks=[pause, own])
    (tmp_path / "r.csv").write_text("name,role,start,end\nN,nurse,08:00,11:00\nA,GP,08:00,09:00\n")
    changed = clinic.replace(roster=tmp_path / "r.csv")
    assert (duties(changed), duties(changed, "nurse")) == ([[(0, 60)]], [[(0, 60), (90, 180)]])
    (tmp_path / "r.csv").write_text("name,role,start,end\nN,nurse,08:00,11:00\n")
    assert clinic.replace(roster=tmp_path / "r.csv").physicians == 3


@pytest.mark.parametrize(("count", "fits"), [(1, True), (2, True), (3, True), (4, False)])
def test_a_pools_count_may_be_of_all_on_the_roster_or_of_those_at_work(tmp_path, count, fits):
    text, nurses = LIST + "N3;Nurse;08:00;09:00;\n", [{"name": "nurse", "count": count}]
    with nullcontext() if fits else pytest.raises(InputError, match="has 3 of nurse"):
        assert rostered(tmp_path, text, physicians=0, resources=nurses).counts["nurse"] == 3


def test_what_is_passed_over_is_logged(tmp_path, caplog):
    rostered(tmp_path, LIST, **NURSES)
    [guess] = caplog.messages
    assert "took 'Name' as name" in guess
    own = [{"resource": "physician", "name": "Dr B", "end": "09:00"}]
    rostered(tmp_path, LIST + "N3;Nurse;01:00;05:00;\n", shifts=own, **NURSES)
    replaced, outside = caplog.messages[-2:]
    assert replaced.startswith("Dr B has shifts in the clinic file")
    assert outside.startswith("N3's shift is outside the opening hours")


@pytest.mark.parametrize(
    ("text", "options", "keys", "message"),
    [
        (LIST, {"columns": ["name"]}, NURSES, "write columns like"),
        (LIST + "Dr A;Nurse;13:00;14:00;\n", {}, NURSES, r"r\.csv: Dr A has several roles"),
        (LIST, {"columns": {"name": "Who"}}, NURSES, "^(?!.*nurse).*Who"),
        (LIST, {}, {"resources": [{"name": "nurse", "count": 3}], "physicians": 2}, "says 3"),
        (LIST + "N3;Nurse;off;;\n", {}, {"resources": pools(nurse=2), "physicians": 2}, "says 2"),
        (LIST, {}, {"resources": [{"name": "nurse"}], "physicians": 1}, "says 1"),
    ],
)
def test_a_roster_that_cannot_be_read_is_refused(tmp_path, text, options, keys, message):
    with pytest.raises(InputError, match=message):
        rostered(tmp_path, text, options, **keys)


def test_a_roster_needs_a_file():
    with pytest.raises(InputError, match="give its file"):
        clinic_of(roster={"day": "monday"})
