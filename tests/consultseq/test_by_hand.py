"""A rule's lines are followed here by plain Python, and must call whom its formula calls."""

from random import Random

import pytest

import clinicopt
import consultseq
from clinicopt import published
from consultseq.engine.ladders import CLASS_GROUPS, DUE, WAITED, Condition, Ladder, Rung
from consultseq.results.wording import ladder_lines

BOOKED, WALK_IN, RETURN = CLASS_GROUPS
LADDER = Ladder(
    (
        Rung(RETURN, Condition(WAITED, "WH", 30, True)),
        Rung(BOOKED, Condition(DUE, "UA", 5, False)),
        Rung(WALK_IN),
    )
)


def test_a_ladder_in_words():
    assert ladder_lines(LADDER, hospital=True) == (
        "Call the first of these who is waiting: (1) a patient back from tests who has waited here "
        "over 30 minutes; (2) a booked patient who is due within 5 minutes, or overdue; (3) a "
        "walk-in; (4) anyone else.",
        "Where that leaves a choice, call whoever joined the queue first.",
    )


def test_the_formula_calls_whom_a_receptionist_would():
    rng, called = Random(0), set()
    for _ in range(200):
        now, due = 660, rng.randrange(640, 690)
        kinds = rng.sample(["scheduled", "walk-in", "return"], rng.randint(2, 3))
        came = dict(zip(kinds, sorted(rng.sample(range(600, now), len(kinds))), strict=True))
        calls = consultseq.CallList(published.general_hospital(), LADDER.formula, display=0)
        for kind, time in came.items():
            calls.arrive(kind, kind, time, **{"appointment": due} if kind == "scheduled" else {})
        if now - came.get("return", now) > 30:
            expected = "return"
        elif "scheduled" in came and due - now <= 5:
            expected = "scheduled"
        else:
            expected = "walk-in" if "walk-in" in came else kinds[0]
        assert calls.call(now) == expected
        called.add(expected)
    assert len(called) == 3


def test_what_the_form_by_hand_loses_is_what_a_comparison_finds():
    hospital, few = published.general_hospital(), {"sessions": 500, "display": 3}
    settings = consultseq.EvolutionSettings(population=8, generations=1)
    rule = consultseq.evolve(hospital, settings=settings, training_sessions=1000, **few)
    hand = rule.by_hand
    pair = consultseq.compare(hospital, {"hand": hand.score.formula, "full": rule.formula}, **few)
    full = next(one for one in pair.rules if one.name == "full")
    assert vars(hand.loss) == pytest.approx(vars(full.saving))
    assert hand.score.saving.mean > 0
    assert rule.summary().startswith(hand.lines[0])
    assert rule.formula not in rule.summary()
    assert consultseq.EvolvedRule.from_json(rule.to_json()).by_hand == hand


@pytest.mark.slow
def test_at_a_station_the_lines_name_the_type_that_should_go_first():
    # No stock rule knows that the second type would only queue again, at the scanner.
    def kind(name, rate, *later):
        first = {
            "name": "see",
            "resource": "desk",
            "duration": {"distribution": "exponential", "mean": 5},
        }
        return {"name": name, "walk_ins_per_hour": rate, "steps": [first, *later]}

    scan = {"name": "scan", "resource": "scanner", "duration": 20}
    rest = {"name": "rest", "duration": 20}
    clinic = clinicopt.Clinic(
        opens="08:00",
        closes="12:00",
        resources=[{"name": "desk"}, {"name": "scanner"}],
        types=[kind("rested", 6, rest), kind("scanned", 5, scan)],
    )
    settings = consultseq.EvolutionSettings(population=8, generations=1)
    found = consultseq.evolve(
        clinic, station="desk", settings=settings, training_sessions=1000, sessions=20_000
    )
    assert "(1) a patient of the type rested" in found.by_hand.lines[0]
    assert "while scanner has more than" in found.by_hand.lines[0]
    assert found.by_hand.loss.mean >= -found.by_hand.loss.half_width
    assert found.cost + found.by_hand.loss.mean == pytest.approx(found.by_hand.score.cost)
    assert [*found.tables()["By hand"]["instruction"]] == [*found.by_hand.lines]
