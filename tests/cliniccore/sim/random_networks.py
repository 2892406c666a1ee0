"""Seeded random networks that mix every setting. Times are whole minutes, so ties are common."""

import math
from dataclasses import replace
from random import Random
from typing import NamedTuple

from cliniccore import sim
from tests.cliniccore.sim.networks import rule

POOLS, COLLEAGUES = ("a", "b"), ("x", "y", "z")
GROUPS = {"all": ["x", "y", "z"], "some": ["z", "x"]}

# Each feature, with values that it often falls on either side of.
_ANYWHERE = {
    "queue": (0.5, 1.5),
    "waited_before": (0.5, 3),
    "waited_here": (2, 5),
    "mean_service": (3, 4),
    "joined": (10, 20),
    "clock": (15, 25),
    "priority": (0.5, 1.5),
    "kind": (1.5, 2.5),
    "appointment": (8, 16),
    "arrived": (8, 16),
    "work_left": (2, 5),
    "at_a": (1.5, 3.5),
    "at_b": (0.5, 2.5),
}
_AT_THE_DESK = {
    "same_as_last": (0.5,),
    "queue_length": (1.5, 2.5),
    "position": (1.5, 2.5),
    "until_appointment": (-4, 0),
}


class Case(NamedTuple):
    """``rules`` has each station's rule as a Python function."""

    network: sim.Network
    appointments: list
    rules: dict


def random_case(seed, *, patients=14, span=25, with_desk=False):
    """About so many patients, booked over ``span`` minutes."""
    rng = Random(seed)
    simple = rng.random() < 0.2  # with no rule and no patience, the kernel takes a shorter path
    rules, stations = {}, []
    for name in (*POOLS, *COLLEAGUES):
        station = _station(rng, name, span, most_servers=2 * math.ceil(patients / span))
        if not simple and rng.random() < 0.4 and not (with_desk and name == "a"):
            formula, rules[name] = _rule(rng, _ANYWHERE)
            display = rng.choice([0, 1, 2, 4]) if name in POOLS else 0
            station = replace(station, rule=formula, display=display)
        stations.append(station)
    if rng.random() < 0.25:  # colleagues with the same hours
        stations[3:] = [replace(stations[2], name=name) for name in COLLEAGUES[1:]]
        rules = {name: rules[name] for name in POOLS if name in rules} | (
            dict.fromkeys(COLLEAGUES, rules["x"]) if "x" in rules else {}
        )
    desk = _desk(rng, rules) if with_desk else None
    kinds = [_kind(rng, f"kind {k}", span, simple, with_desk) for k in range(rng.randint(2, 3))]
    appointments = []
    for _ in range(patients):
        kind = rng.randrange(len(kinds))
        booked_with = {
            group: rng.choice(members)
            for group, members in GROUPS.items()
            if kinds[kind].tied or rng.random() < 0.3
        }
        appointments.append(sim.Appointment(rng.randrange(span), kind, None, booked_with))
    network = sim.Network(stations, kinds, GROUPS, desk, cover=rng.random() < 0.25)
    return Case(network, appointments, rules)


def _one_of(*values):
    return sim.Distribution(distribution="empirical", values=values)


def _station(rng, name, span, most_servers):
    """Servers stop all together or not at all, so it never matters which of them is busy."""
    servers = rng.randint(1, most_servers) if name in POOLS or rng.random() < 0.2 else 1
    opens, pause, resume, more = sorted(rng.sample(range(-2, span + 15), 4))
    at_first, changes = servers, []
    if rng.random() < 0.3:
        at_first, changes = 0, [(opens, servers)]
    if rng.random() < 0.5:
        changes += [(resume, servers), (pause, -servers)]
    if rng.random() < 0.15:
        changes += [(more, 1)]
    leaves = rng.randrange(span + 5) if name in COLLEAGUES and rng.random() < 0.45 else math.inf
    return sim.Station(name, at_first, changes, leaves=leaves)


def _rule(rng, features):
    """A formula, and the same in Python. Where it has two features, one sets the other's sign."""
    first, second = rng.choice([*_ANYWHERE][:-2]), rng.choice([*features])
    middle = rng.choice(features[second])
    text, function = rng.choice(
        [
            (second, lambda seen: seen[second]),
            (f"0 - {second}", lambda seen: -seen[second]),
            (f"{first} + 3*{second}", lambda seen: seen[first] + 3 * seen[second]),
            *[(f"{first}*({second} - {middle})", lambda s: s[first] * (s[second] - middle))] * 3,
        ]
    )
    return rule(text, POOLS), function


def _desk(rng, rules):
    formula, how = None, rng.choice(["order", "first come", "anywhere", "desk", "desk"])
    if how == "first come":
        formula, rules["a"] = rule("joined"), lambda seen: seen["joined"]
    elif how != "order":
        formula, rules["a"] = _rule(rng, _ANYWHERE if how == "anywhere" else _AT_THE_DESK)
    return sim.Desk(
        "a",
        [rng.randint(0, 2) for _ in range(3)],
        formula,
        display=rng.choice([0, 0, 1, 2, 3]),
        display_from=rng.choice([-math.inf, 0, 6, 12]),
        most_passes=rng.choice([None, None, None, 0, 1, 3]),
        longest_wait=rng.choice([math.inf, math.inf, 4, 10]),
    )


def _kind(rng, name, span, simple, with_desk):
    places = ["a", "a", "a", "b", "all", None] if with_desk else ["a", "b", *GROUPS, "all", None]
    steps = []
    for number in range(rng.randint(1, 4)):
        station = rng.choice(places)
        at_desk, in_group = with_desk and station == "a", station in GROUPS
        may_give_up = not simple and not at_desk and rng.random() < 0.3
        keepable = [step.name for step in steps if step.station != station]
        steps.append(
            sim.Step(
                f"step {number}",
                station,
                _one_of(rng.randint(1 if in_group else 0, 2), 3, 4, rng.choice([5, 7, span])),
                holding=[earlier for earlier in keepable if rng.random() < 0.2],
                result_delay=rng.choice([0, 0, 2, 9]),
                needs_results=rng.random() < 0.4,
                queue=rng.randrange(3),
                walk_in_queue=rng.choice([None, 0, 1, 2]),
                return_queue=rng.choice([None, 0, 2]),
                patience=_one_of(0, 2, 5, rng.choice([9, span])) if may_give_up else None,
                shared=not simple and in_group and rng.random() < 0.3,
                seizes=not simple and station == "b" and rng.random() < 0.1,
            )
        )
    names = [step.name for step in steps]
    others = [sim.Route(rng.sample(names, rng.randint(1, len(names))), 0.25) for _ in range(2)]
    return sim.Kind(
        name,
        steps,
        rng.choice([(), [sim.Route(names, 0.5), *others]]),
        no_show=rng.choice([0, 0.2]),
        lateness=rng.choice([None, _one_of(-6, -1, 0, 3)]),
        walk_ins=rng.choice([(), (), [(0, span, 2)], [(10, 10, 2)]]),
        priority=rng.randint(0, 2),
        tied=rng.random() < 0.4,
    )
