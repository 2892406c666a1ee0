"""Each type's steps, routes, kept rooms, patience and physicians."""

import numpy as np
import pytest

from cliniccore.learning.findings import Notes
from cliniccore.learning.types import Types
from tests.cliniccore.learning.histories import (
    gave_up,
    history_of,
    no_show,
    said,
    step,
    steps_of,
    visit,
)


def types_of(visits, delays=None, unstaffed=(), pooled=False, **fields):
    history, notes = history_of(visits, **fields), Notes()
    return Types(history, steps_of(history), delays or {}, {*unstaffed}, pooled, notes), notes


def by_name(settings, key):
    """One setting of each step that has it."""
    return {one["name"]: one[key] for one in settings["steps"] if key in one}


def minutes_of(settings):
    return {name: length.expected for name, length in by_name(settings, "duration").items()}


def taking(names, count=1, **details):
    """Visits that take these steps, for 10 minutes each."""
    steps = [step(name, 500 + 10 * k, 510 + 10 * k) for k, name in enumerate(names)]
    return [visit(*steps, **details)] * count


def lasting(minutes, count, resource="nurse", sound=True, **details):
    return [visit(step("see", 500, 500 + minutes, resource, sound=sound), **details)] * count


def test_each_step_has_its_length_and_its_resource_if_it_needs_one():
    steps = [
        step("see", 500, 510, "nurse", release=515),
        step("rest", 520, 527, None),
        step("see", 530, 534, "nurse"),
        step("pay", 540, 542, "pay"),
    ]
    types, notes = types_of([visit(*steps)] * 3, unstaffed=["pay"])
    found = types.of(0)
    assert (found["name"], "routes" in found, notes.notices) == ("a", False, [])
    assert [*minutes_of(found).items()] == [("see", 10), ("rest", 7), ("see (2)", 4), ("pay", 2)]
    assert by_name(found, "resource") == {"see": "nurse", "see (2)": "nurse"}
    assert {key for one in found["steps"] for key in one} == {"name", "duration", "resource"}
    assert said(notes, ("step", 0, "rest")) == ("a, rest", "always 7.0 minutes", 3)
    assert said(notes, ("routes", 0)) == ("a", "1 route", 3)


def test_a_type_with_no_sound_visit_has_no_settings():
    types, _ = types_of(lasting(10, 3) + lasting(10, 3, sound=False, type="b"))
    assert types.of(1) is None


@pytest.mark.parametrize(("own", "minutes"), [(30, 20), (29, 15)])
def test_a_type_with_under_30_lengths_borrows_those_of_the_same_resource(own, minutes):
    visits = lasting(20, own) + lasting(10, own, type="b") + lasting(90, 9, "clerk", type="c")
    types, _ = types_of(visits + lasting(90, 5, sound=False))
    assert minutes_of(types.of(0)) == {"see": minutes}


def test_a_type_with_one_visit_has_its_step():
    assert by_name(types_of(lasting(10, 1))[0].of(0), "resource") == {"see": "nurse"}


def test_each_fit_is_kept_with_forty_of_the_logs_quantiles():
    visits = [one for k in range(81) for one in lasting(10 + k / 7, 1)]
    types, _ = types_of(visits, resolution=6)
    found = types.of(0)
    (length,) = types.lengths
    assert (length.type, length.step, length.observations) == ("a", "see", 81)
    assert length.quantiles == tuple(round(10 + k / 7, 3) for k in range(1, 80, 2))
    assert length.duration == found["steps"][0]["duration"]
    # The variance is 81 * 82 / 12 / 49 = 11.3, of which rounding to 6 minutes gave 6.
    assert length.duration.deviation == pytest.approx(5.3**0.5, abs=0.01)


def test_a_step_that_includes_its_wait_is_not_shown_as_a_length():
    types, notes = types_of(taking("xy", 3), merged=["y"])
    types.of(0)
    assert [length.step for length in types.lengths] == ["x"]
    assert "NOT a duration" in said(notes, ("step", 0, "y"))[1]


def test_a_delay_is_a_step_for_those_who_make_its_move():
    delays = {(-1, 0): np.array([4.0, 4]), (0, 1): np.array([18.0, 20, 22])}
    types, notes = types_of(taking("xyz", 30) + taking("xz", 10), delays)
    found = types.of(0)
    assert [route["steps"] for route in found["routes"]] == [
        ("between arrival and x", "x", "between x and y", "y", "z"),
        ("between arrival and x", "x", "z"),
    ]
    assert [*minutes_of(found).values()] == [4, 10, 20, 10, 10]
    assert [*by_name(found, "resource")] == [one.step for one in types.lengths] == ["x", "y", "z"]
    _, words, count = said(notes, ("step", 0, "between x and y"))
    assert words.startswith("20.0 minutes, give or take 2.0 ")
    assert (words.endswith(", which pass even when staff are free"), count) == (True, 3)


def test_an_optional_step_has_its_chance_and_its_place_in_the_order():
    found = types_of(taking("xz", 20) + taking("xyz", 10))[0].of(0)
    assert [*minutes_of(found)] == ["x", "y", "z"]
    assert (by_name(found, "probability"), "routes" in found) == ({"y": 0.333}, False)


def test_steps_taken_in_different_orders_are_whole_routes_whose_chances_sum_to_one():
    types, notes = types_of(taking("yx", 7) + taking("xy", 20) + taking("x", 4))
    found = types.of(0)
    assert found["routes"] == [
        {"steps": ("x", "y"), "probability": 0.6452},
        {"steps": ("y", "x"), "probability": 0.2258},
        {"steps": ("x",), "probability": 0.129},
    ]
    assert by_name(found, "probability") == {}
    assert said(notes, ("routes", 0)) == ("a", "3 routes", 31)
    thirds = types_of(taking("yx", 5) + taking("xy", 5) + taking("x", 5))[0].of(0)
    assert [route["probability"] for route in thirds["routes"]] == [0.3334, 0.3333, 0.3333]


def test_a_rare_route_is_merged_with_a_notice_and_an_unfinished_visit_is_no_route():
    visits = taking("xy", 20) + taking("xyz", 2) + [gave_up(step("x", 500, 510))] * 5
    types, notes = types_of(visits)
    found = types.of(0)
    assert ([*minutes_of(found)], by_name(found, "probability")) == (["x", "y"], {})
    assert notes.notices == [
        "a: 1 rare route, taken by 2 visits of 22, joined the commoner ones most like them."
    ]


def in_a_room(release, count):
    steps = [step("undress", 500, 505, "room", release=release), step("see", 505, 515)]
    return [visit(*steps, step("dress", 515, 520), step("pay", 530, 535))] * count


@pytest.mark.parametrize(
    ("visits", "until"),
    [
        (in_a_room(519, 10), "dress"),  # within rounding of its end
        (in_a_room(518, 10), "see"),
        (in_a_room(505, 10), None),
        (in_a_room(520, 11) + in_a_room(515, 10), "dress"),
        (in_a_room(520, 10) + in_a_room(515, 10), "see"),
    ],
)
def test_a_room_is_kept_until_the_last_step_that_usually_ends_inside_it(visits, until):
    found = types_of(visits, kept=["undress"])[0].of(0)
    assert by_name(found, "keep_until") == ({"undress": until} if until else {})


def test_only_a_step_that_the_log_shows_kept_and_that_needs_someone_is_kept():
    for settings in ({}, {"kept": ["undress"], "unstaffed": ["room"]}):
        assert by_name(types_of(in_a_room(520, 5), **settings)[0].of(0), "keep_until") == {}


def seen_by(*people, count=1, last="physician"):
    """Visits with a step for each person. All but the ``last`` are the physicians'."""
    resources = [*["physician"] * (len(people) - 1), last]
    steps = [
        step("xyz"[k], 500 + 10 * k, 510 + 10 * k, resource, staff=person)
        for k, (person, resource) in enumerate(zip(people, resources, strict=True))
    ]
    return [visit(*steps)] * count


@pytest.mark.parametrize(
    ("visits", "pooled", "same"),
    [
        (seen_by("A", "A", count=20) + seen_by("A", "B"), True, ["y"]),
        (seen_by("A", "A", count=19) + seen_by("A", "B"), True, []),
        (seen_by("A", "A", count=20), False, []),  # with their own lists it goes without saying
        (seen_by(None, None, count=20), True, []),
        (seen_by("A", "B", "A", count=20), True, ["z"]),
    ],
)
def test_a_return_is_to_the_first_physician_if_over_95_percent_are(visits, pooled, same):
    found = types_of(visits, pooled=pooled)[0].of(0)
    assert by_name(found, "same_physician") == dict.fromkeys(same, True)
    assert by_name(found, "keep_until") == {}


@pytest.mark.parametrize(("second", "kept"), [("A", {"x": "y"}), ("B", {})])
def test_a_physician_who_also_does_another_resources_step_is_kept_through_it(second, kept):
    found = types_of(seen_by("A", second, count=5, last="theatre"), pooled=True)[0].of(0)
    assert (by_name(found, "keep_until"), by_name(found, "same_physician")) == (kept, {})


def waiting(first, second, **details):
    """A visit that waits so long for triage, rests, and waits so long to be seen."""
    steps = [step("triage", 500, 510), step("rest", 510, 520, None)]
    return visit(*steps, step("see", 520 + second, 590), arrival=500 - first, **details)


def patience_in(visits):
    types, notes = types_of(visits)
    return by_name(types.of(0), "gives_up_after"), notes


def test_patience_is_the_minutes_waited_for_each_patient_who_left():
    visits = [waiting(10, 5), waiting(30, 5)] * 2 + [gave_up(arrival=500)] * 3
    visits += [no_show(500), gave_up(arrival=500, type="b"), waiting(90, 5, type="b")]
    patience, notes = patience_in(visits)
    # Those seen waited 80 minutes. A random moment of their waits is 2000 / (2 * 80) = 12.5 minutes
    # in, which each of the three who left also waited. So it is (80 + 37.5) / 3.
    assert patience == {"triage": {"distribution": "exponential", "mean": 39.17}}
    assert said(notes, ("gives up", 0, "triage")) == (
        "a, triage",
        "3 gave up waiting, which is one for every 39 minutes that patients waited",
        7,
    )


def test_a_patient_who_left_part_way_gave_up_at_the_next_step_that_has_a_queue():
    visits = [waiting(10, 6)] * 4 + [gave_up(step("triage", 500, 510), arrival=500)] * 2
    assert patience_in(visits)[0] == {"see": {"distribution": "exponential", "mean": (24 + 6) / 2}}


def test_those_who_left_are_taken_to_have_been_on_the_commonest_route_that_begins_like_theirs():
    def route(first, second):
        return visit(step(first, 500, 510), step(second, 514, 520), arrival=500)

    visits = [route("x", "rare")] * 3 + [route("x", "common")] * 5 + [route("w", "other")] * 9
    assert [*patience_in([*visits, gave_up(step("x", 500, 510))])[0]] == ["common"]


def test_there_is_no_patience_if_nobody_left_or_nobody_else_waited():
    assert patience_in([waiting(10, 5)] * 3)[0] == {}
    assert patience_in([waiting(0, 5)] * 3 + [gave_up(arrival=500)])[0] == {}
    assert patience_in([waiting(0.25, 5)] * 3 + [gave_up(arrival=500)])[0] != {}


def physicians_for(new, others):
    """Who may see new patients, given how many new and other patients each physician saw."""
    visits = [
        visit(step("see", 500, 510, "physician", who=who), type=kind)
        for kind, counts in (("new", new), ("other", others))
        for who, count in enumerate(counts)
        for _ in range(count)
    ]
    return types_of([*visits, *[no_show(500, type="new")] * 9])[0].physicians_of(0, len(new))


@pytest.mark.parametrize(
    ("new", "others", "allowed"),
    [
        ([0, 40], [40, 0], [1]),  # the first would have seen 20
        ([0, 39], [39, 0], []),
        ([197, 3], [3, 197], [0]),  # the second saw 3 of the 100 expected
        ([196, 4], [4, 196], []),
        ([50, 0, 50], [50, 100, 50], [0, 2]),
        ([50, 0], [0, 0], []),
    ],
)
def test_a_physician_may_not_see_a_type_of_which_they_saw_3_percent_of_20_or_more(
    new, others, allowed
):
    assert physicians_for(new, others) == allowed
