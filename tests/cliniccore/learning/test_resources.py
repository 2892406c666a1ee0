"""Which resource does each step, and which physician sees each patient."""

import pytest

from cliniccore.errors import InputError
from cliniccore.learning.findings import Notes
from cliniccore.learning.resources import how_many, with_physicians, with_resources
from tests.cliniccore.learning.histories import history_of, no_show, step, visit


def rows(name, resource=None, staff=None, count=1, **details):
    return [visit(step(name, 500, 510, resource, staff=staff), **details)] * count


def assigned(visits, given=None, **fields):
    """The resource of each step, in the order of the visits; and the notes."""
    notes = Notes()
    history = with_resources(history_of(visits, **fields), given or {}, notes)
    names = dict(enumerate(history.resource_names))
    assert set(history.steps["resource"]) - {-1} == set(names)
    return [names.get(code) for code in history.steps["resource"]], notes


def test_each_type_takes_a_step_with_its_commonest_resource():
    visits = rows("see", "clerk") + rows("see", "nurse", count=9) + rows("see", "clerk", type="b")
    resources, notes = assigned(visits + rows("rest"))
    assert resources == ["nurse"] * 10 + ["clerk", None]
    assert notes == Notes()


@pytest.mark.parametrize(("commonest", "resource"), [(85, "Ann"), (84, "triage")])
def test_a_column_names_people_if_under_85_percent_of_rows_have_the_usual_one(commonest, resource):
    visits = rows("triage", "Ann", count=commonest) + rows("triage", "Bob", count=100 - commonest)
    assert assigned(visits)[0] == [resource] * 100


def test_people_in_the_column_of_resources_become_the_staff_unless_the_log_names_staff():
    def staff_of(visits):
        history = with_resources(history_of(visits), {}, Notes())
        return [history.staff_names[code] for code in history.steps["staff"]]

    assert staff_of(rows("see", "Dr A") + rows("see", "Dr B")) == ["Dr A", "Dr B"]
    assert staff_of(rows("see", "Room 1", "Ann") + rows("see", "Room 2", "Ann")) == ["Ann", "Ann"]


def test_steps_that_share_people_share_a_resource_named_after_the_first():
    # Ann and Bob have no step in common, but both weigh patients.
    people = [("bloods", "Ann"), ("scan", "Cy"), ("jab", "Bob"), ("weigh", "Ann"), ("weigh", "Bob")]
    resources, notes = assigned([one for name, who in people for one in rows(name, staff=who)])
    assert (resources, notes.limits) == (["bloods", "scan", "bloods", "bloods", "bloods"], [])


@pytest.mark.parametrize(("others", "resource"), [(19, "bloods"), (20, "scan")])
def test_a_person_does_a_step_if_they_have_5_percent_of_its_named_rows(others, resource):
    visits = rows("bloods", staff="Ann") + rows("scan", count=5) + rows("scan", staff="Ann")
    assert assigned(visits + rows("scan", staff="Cy", count=others))[0][-1] == resource


def test_a_steps_name_or_its_staff_can_show_that_physicians_do_it():
    visits = rows("review", staff="Dr A") + rows("consultation") + rows("bloods")
    resources, notes = assigned(visits)
    assert (resources, notes.notices) == (["physician", "physician", "bloods"], [])
    (limit,) = notes.limits
    assert limit.startswith("The log does not say who does consultation, bloods, so each")


@pytest.mark.parametrize("name", ["Doctor", "doctors", "physicians"])
def test_a_resource_with_another_word_for_physician_is_taken_as_them(name):
    resources, notes = assigned(rows("weigh", "nurse") + rows("see", name))
    assert resources == ["nurse", "physician"]
    assert notes.notices == [f"The resource {name} is taken as the physicians."]


def test_only_one_resource_is_the_physicians():
    resources, notes = assigned(rows("x", "doctor") + rows("y", "Physician"))
    assert (resources, notes.notices) == (["doctor", "physician"], [])
    assert assigned(rows("x", "doctor") + rows("y", "doctors"))[0] == ["physician", "doctors"]


@pytest.mark.parametrize(
    ("given", "resource"), [(" aide ", "aide"), ("", None), ("None", None), (" nobody", None)]
)
def test_the_user_can_give_a_steps_resource_for_every_type(given, resource):
    visits = rows("weigh", "nurse") + rows("Scan", "nurse") + rows("Scan", "clerk", type="b")
    assert assigned(visits, {"SCAN": given})[0] == ["nurse", resource, resource]


def test_resources_that_differ_only_in_case_are_one():
    assert len({*assigned(rows("x", "Nurse") + rows("y", "nurse"))[0]}) == 1


def test_a_resource_for_an_unknown_step_is_refused():
    with pytest.raises(InputError, match=r"resources: .*'scna'"):
        assigned(rows("scan"), {"scna": "nurse"})


def test_a_step_that_includes_its_wait_needs_nobody():
    visits = rows("x", "nurse") + rows("y", "nurse")
    assert assigned(visits, {"y": "clerk"}, merged=["y"])[0] == ["nurse", None]


def test_a_blank_type_is_the_commonest_at_its_time_or_else_the_first():
    visits = rows("see", type="a", appointment=500) + rows(
        "see", type="b", appointment=500, count=2
    )
    visits += rows("see", type="c", appointment=520)
    visits += [no_show(time, type=None) for time in (500, 520, 540)]
    visits += rows("see", type=None, appointment=520)
    history = with_resources(history_of(visits), {}, Notes())
    assert history.visits["type"].tolist() == [0, 1, 1, 2, 1, 2, 0, 2]
    assert history.steps["type"].tolist() == [0, 1, 1, 2, 2]


def consults(name, days, start=500, count=1):
    one = step("see", start, start + 10, "physician", staff=name)
    return [visit(one, day=day) for day in days for _ in range(count)]


def numbered(visits):
    """The physicians, and the number of each visit's."""
    history, physicians = with_physicians(history_of(visits))
    return physicians, history.visits["physician"].tolist()


def test_with_no_named_physician_there_are_none():
    assert numbered(rows("see", "nurse", "Ann")) == (0, [-1])
    assert numbered(rows("see", "physician") + rows("weigh", "nurse", "Ann")) == (0, [-1, -1])


def test_regular_physicians_are_numbered_in_the_natural_order_of_their_names():
    visits = consults("Dr 10", [0]) + consults("Dr 9", [0]) + consults("Dr 2", [0])
    history, physicians = with_physicians(history_of(visits))
    assert (physicians, how_many(physicians)) == (["Dr 2", "Dr 9", "Dr 10"], 3)
    assert history.steps["who"].tolist() == history.visits["physician"].tolist() == [2, 1, 0]


def test_a_visits_physician_is_the_first_who_saw_it_or_else_the_one_booked():
    steps = [
        step("weigh", 480, 490, "nurse", staff="Dr A"),
        step("see", 490, 495, "physician"),
        step("see", 500, 510, "physician", staff="Dr B"),
        step("see", 520, 530, "physician", staff="Dr A"),
    ]
    visits = [visit(*steps, staff="Dr A"), no_show(500, staff="Dr B"), no_show(500)]
    assert numbered(visits) == (["Dr A", "Dr B"], [1, 1, -1])


def test_a_physician_keeps_their_name_if_they_work_four_days_in_five():
    def with_a_locum(days):
        own = consults("Dr A", range(20)) + consults("Dr B", range(days))
        return numbered(own + consults("Locum", range(days, 20)))

    assert with_a_locum(16) == (["Dr A", "Dr B"], [0] * 20 + [1] * 16 + [-1] * 4)
    assert with_a_locum(15) == (2, [0] * 20 + [1] * 20)


def test_physicians_who_change_by_day_are_numbered_as_they_start_up_to_the_usual_count():
    starts = {0: {"A": 520, "B": 500}, 1: {"C": 500, "D": 520}, 2: {"E": 540, "F": 500, "G": 520}}
    visits = [one for day, own in starts.items() for k in own for one in consults(k, [day], own[k])]
    physicians, numbers = numbered([*visits, *rows("see", "physician"), no_show(500, staff="A")])
    assert (how_many(physicians), numbers) == (2, [1, 0, 0, 1, 1, 0, 1, -1, -1])


def test_one_physician_a_day_is_one_physician():
    assert numbered(consults("A", [0]) + consults("B", [1])) == (1, [0, 0])


@pytest.mark.parametrize(("steps", "names"), [(6, ["A", "B", "C"]), (5, ["A", "B"])])
def test_someone_with_under_15_percent_of_the_usual_work_is_not_on_duty(steps, names):
    visits = consults("A", [0], count=40) + consults("B", [0], count=40)
    assert numbered(visits + consults("C", [0], count=steps))[0] == names
