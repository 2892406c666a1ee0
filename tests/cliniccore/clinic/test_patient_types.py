"""What follows from a type's steps: its ways, what it keeps, its demand, and its mistakes."""

import math

import pytest

from cliniccore import InputError
from cliniccore.clinic import PatientType
from tests.cliniccore.clinic.clinics import VISIT, exponential, step


def type_of(*steps, **keys):
    return PatientType(**{"name": "a", "steps": steps or [VISIT]} | keys)


def routes(*ways):
    return [{"steps": list(way), "probability": 1 / len(ways)} for way in ways]


def test_the_defaults():
    kind = type_of()
    assert (kind.share, kind.priority, kind.steps[0].result_delay) == (0, 0, 0)
    assert type_of(walk_ins_per_hour=0.5).walk_ins_per_hour == (0.5,)
    assert len({kind, type_of(), type_of(name="b")}) == 2


def test_each_way_has_the_chance_of_its_branch_and_of_its_optional_steps():
    kind = type_of(
        step("a"),
        step("b", branch="left", probability=0.25),
        step("c", branch="right"),
        branches={"left": 0.4, "right": 0.6},
    )
    ways = {"".join(one.name for one in steps): chance for steps, chance in kind.ways}
    assert ways == pytest.approx({"ab": 0.1, "a": 0.3, "ac": 0.6})


def test_demand_counts_the_steps_through_which_a_resource_is_kept():
    kind = type_of(
        step("undress", "room", 4, keep_until="visit", probability=0.25),
        step("visit", "physician", exponential(10)),
        step("scan", "scanner", exponential(6), with_physician=True),
        step("leave", duration=1),
    )
    assert kind.demand("scanner") == pytest.approx((6, 6))
    assert kind.demand("physician") == pytest.approx((16, math.sqrt(136)))
    # A quarter take the room for 14 minutes on average, whose mean square is 14² + 10².
    assert kind.demand("room") == pytest.approx((3.5, math.sqrt(296 / 4 - 3.5**2)))
    assert kind.demand("nurse") == (0, 0)
    # Undressing adds 1 minute to the mean, and 16 x 1/4 x 3/4 to the variance.
    assert (kind.minutes, kind.deviation) == pytest.approx((18, math.sqrt(139)))


def test_the_lead_is_among_those_who_use_the_resource():
    steps = step("a", "nurse", 3), step("b", "lab", 8), step("c", "nurse", 5), step("d", None, 20)
    kind = type_of(*steps, routes=routes("abc", "dcb", "a", "d"))
    leads = [kind.lead(resource) for resource in ("nurse", "lab", "physician")]
    assert leads == pytest.approx([20 / 3, (3 + 25) / 2, 0])


def held(kind):
    return {name: "".join(one.name for one in steps) for name, steps in kind.holding.items()}


def test_a_step_that_uses_what_is_kept_can_keep_it_for_longer():
    steps = step("a", "room", keep_until="c"), step("b", "room", keep_until="d"), step("c")
    kind = type_of(*steps, step("d", "room"), step("e", "room"))
    assert held(kind) == {"a": "", "b": "a", "c": "a", "d": "a", "e": ""}
    assert kind.keepers == {"b": "a", "d": "a"}


def test_only_the_physician_stays_on_for_steps_that_are_with_the_physician():
    along = {"with_physician": True}
    steps = step("a", "room", keep_until="b"), step("b", "physician"), step("c", "lab", **along)
    kind = type_of(*steps, step("d", **along), step("e"))
    assert held(kind) == {"a": "", "b": "a", "c": "b", "d": "b", "e": ""}


def test_two_branches_can_each_take_and_keep_the_same_resource():
    rooms = (step(name, "room", keep_until="c", branch=name) for name in "ab")
    kind = type_of(*rooms, step("c"), branches={"a": 0.5, "b": 0.5})
    assert (held(kind)["c"], kind.keepers) == ("ab", {})
    steps = step("a", "room", keep_until="b", branch="a"), step("b", "room", branch="a"), step("c")
    assert type_of(*steps, branches={"a": 0.5, "b": 0.5}).keepers == {"b": "a"}


WITH = {"with_physician": True}
KEPT = [step("a", "room", keep_until="b"), step("b", "room")]


@pytest.mark.parametrize(
    ("steps", "keys", "message"),
    [
        ([VISIT, VISIT], {}, "more than one step"),
        ([step("a", keep_until="b"), step("b")], {}, "keep_until needs a resource"),
        ([step("a", "nurse", same_physician=False)], {}, "is for a physician's step"),
        ([step("a"), step("b", "room", keep_until="a")], {}, "unknown later step"),
        ([step("a")], {"branches": {"x": 1}, "routes": routes("a")}, "and not both"),
        ([step("a")], {"routes": routes("a", "z")}, "route 2: unknown step 'z'"),
        ([step("a")], {"routes": routes("aa")}, "route 1 has 'a' twice"),
        ([step("a")], {"routes": routes("a", "a")[1:]}, "routes sum to 0.5"),
        ([step("a")], {"branches": {"x": 0.5, "y": 0.500002}}, "branches sum to"),
        ([step("a", **WITH)], {}, "with_physician is for"),
        ([step("a", "nurse"), step("b", **WITH)], {}, "with_physician is for"),
        ([VISIT, step("a"), step("b", **WITH)], {}, "with_physician is for"),
        ([VISIT, step("b", "physician", **WITH)], {}, "with_physician is for"),
        ([VISIT | {"probability": 0.5}, step("b", **WITH)], {}, "with_physician is for"),
        (KEPT, {"routes": routes("ab", "ba")}, "in the order that they are listed"),
        (KEPT, {"routes": routes("ab", "b")}, "b uses the resource that a keeps"),
    ],
)
def test_a_mistake_is_named(steps, keys, message):
    with pytest.raises(InputError, match=message):
        type_of(*steps, **keys)


def many(count, **more):
    return [step(str(number), **more) for number in range(count)]


def optional(count):
    return {"steps": [VISIT, *many(count, probability=0.5)]}


@pytest.mark.parametrize(
    ("allowed", "beyond"),
    [
        ({"steps": many(60)}, {"steps": many(61)}),
        ({"steps": many(1)}, {"steps": []}),
        (optional(10), optional(11)),
        (optional(10), {"routes": routes(["visit", *"0123456789"], ["visit"])}),
        ({"routes": routes(*[["visit"]] * 1024)}, {"routes": routes(*[["visit"]] * 1025)}),
        ({"routes": routes(["visit"])}, {"routes": routes([])}),
        ({"branches": {"x": 0.5, "y": 0.5000009}}, {"branches": {"x": 0.5}}),
        ({"physicians": [1]}, {"physicians": []}),
        ({"walk_ins_per_hour": [0] * 24}, {"walk_ins_per_hour": [0] * 25}),
        ({"walk_ins_per_hour": [0]}, {"walk_ins_per_hour": []}),
        ({"walk_ins_per_hour": 0}, {"walk_ins_per_hour": -0.5}),
        ({"priority": 1e6}, {"priority": 1e6 + 0.5}),
        ({"priority": -1e6}, {"priority": -1e6 - 0.5}),
        ({"steps": many(1, result_delay=0)}, {"steps": many(1, result_delay=-0.5)}),
        ({"steps": many(1, result_delay=1e6)}, {"steps": many(1, result_delay=1e6 + 0.5)}),
    ],
)
def test_the_limits_of_each_key(allowed, beyond):
    type_of(**allowed)
    with pytest.raises(InputError):
        type_of(**allowed | beyond)
