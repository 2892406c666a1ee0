"""The intervals of appointment rules and of calling rules hold the truth about 19 times in 20."""

import pytest

import apptrules
import consultseq
import mopass
from cliniccore.clinic import Slot
from cliniccore.statistics import Estimate
from tests.cliniccore.clinic.clinics import clinic_of, exponential, step
from tests.cliniccore.statistics import two_patients as exact
from tests.cliniccore.statistics.coverage import SEEDS, assert_covers, assert_covers_cautiously
from tests.cliniccore.statistics.two_patients import COMES, MEAN


def appointment_rules(closing, gap):
    """By seed, the comparison of booking both patients at once with booking them apart."""
    clinic = apptrules.Clinic(
        patients=2,
        session_minutes=closing,
        service=exact.SERVICE,
        no_show=1 - COMES,
        cost={"wait": 1, "idle": 0, "overtime": 3, "per": "session"},
    )
    rules = {"together": [0, 0], "apart": [0, gap]}
    return [apptrules.compare(clinic, rules, sessions=500, seed=s, threads=1) for s in SEEDS]


def named(comparisons, name):
    return [next(score for score in one.rules if score.name == name) for one in comparisons]


def of(score, name):
    return Estimate(getattr(score, name), score.half_widths[name])


def test_appointment_rules():
    def cost(gap):
        return 2 * COMES * exact.mean_wait(gap) + 3 * exact.overtime(25, gap)

    found = appointment_rules(25, 10)
    first, second = named(found, "together"), named(found, "apart")
    assert_covers([Estimate(one.cost, one.half_width) for one in first], cost(0))
    assert_covers([of(one, "total_wait") for one in first], 2 * COMES * exact.mean_wait())
    assert_covers([of(one, "overtime") for one in first], exact.overtime(25))
    assert_covers([of(one, "overtime_risk") for one in first], exact.overtime_risk(25))
    assert_covers([one.savings["cost"] for one in second], cost(0) - cost(10))
    assert_covers([one.lead for one in found], abs(cost(0) - cost(10)))


def test_the_rare_risk_of_an_appointment_rule():
    found = appointment_rules(60, 20)
    risk, risk_apart = exact.overtime_risk(60), exact.overtime_risk(60, 20)
    assert_covers_cautiously([of(one, "overtime_risk") for one in named(found, "together")], risk)
    savings = [one.savings["overtime_risk"] for one in named(found, "apart")]
    assert_covers_cautiously(savings, risk - risk_apart)


def test_calling_rules_in_a_waiting_room():
    # Two patients each need the doctor for 10 minutes, a test of no length, and then 4 minutes.
    # If both come, by arrival the second waits 10 at first, and they wait 10 and 4 on returning.
    # With returns first, the second waits 14 at first, and nobody waits again.
    patients = {
        "first": exponential(10),
        "second": exponential(4),
        "routes": [{"rooms": ["lab"], "probability": 1}],
    }
    hospital = consultseq.Hospital(
        opens="08:00",
        services_start="08:00",
        reception_closes="09:00",
        appointments=["08:00", "08:00"],
        scheduled=patients,
        walk_in=patients,
        walk_ins_per_hour=0,
        rooms=[{"name": "lab", "service": 0}],
        doctors=1,
        no_show=1 - COMES,
    )
    rules = ["FCFS", "return>scheduled>walk-in"]
    options = {"weights": (0.6, 0.1, 0.3), "display": 0, "sessions": 400, "threads": 1}
    found = [consultseq.compare(hospital, rules, seed=seed, **options) for seed in SEEDS]
    first, second = (named(found, name) for name in rules)
    by_arrival, returns_first = COMES / 2 * (0.6 * 10 + 0.3 * 14), COMES / 2 * 0.6 * 14
    assert_covers([Estimate(one.cost, one.half_width) for one in second], returns_first)
    assert_covers([one.saving for one in second], by_arrival - returns_first)
    assert_covers([one.waits["scheduled"] for one in second], COMES / 2 * 14)
    assert_covers([one.waits["return"] for one in first], COMES / 2 * 14)
    assert_covers([one.finish for one in second], 2 * COMES * 14)


@pytest.fixture(scope="module")
def at_a_station():
    """Two patients of different types come at once. Today the first is seen first."""
    types = [
        {"name": name, "share": 0.5, "steps": [step("visit", "physician", exact.SERVICE)]}
        for name in "ab"
    ]
    clinic = clinic_of(types=types, closes="09:00", no_show=1 - COMES)
    options = {
        "station": "physician",
        "template": [Slot(0, "a", 1), Slot(0, "b", 1)],
        "weights": {"a": 1, "b": 3},
        "sessions": 300,
        "threads": 1,
    }
    found = [consultseq.compare(clinic, {"b first": "0 - K"}, seed=s, **options) for s in SEEDS]
    return [next(rule for rule in one.rules if rule.name == "b first") for one in found]


def test_a_calling_rule_at_a_station(at_a_station):
    # Whoever goes second waits for the other, if they came. The weights are 1/4 and 3/4.
    wait = COMES * MEAN
    assert_covers([Estimate(one.cost, one.half_width) for one in at_a_station], wait / 4)
    assert_covers([one.saving for one in at_a_station], wait / 2)
    assert_covers([one.waits["a"].wait for one in at_a_station], wait)
    assert_covers([one.waits["b"].change for one in at_a_station], -wait)


def test_the_rare_risk_of_a_calling_rule(at_a_station):
    assert_covers_cautiously([one.overtime_risk for one in at_a_station], exact.overtime_risk(60))


def test_a_risk_that_was_never_seen_has_a_margin_of_about_four_days():
    session = apptrules.Clinic(patients=2, session_minutes=600, service=exact.SERVICE)
    rules = [apptrules.compare(session, {"a": [0, 0], "b": [0, 10]}, sessions=100)]
    [first], [second] = named(rules, "a"), named(rules, "b")
    clinic = clinic_of(template=[Slot(0, "a", 1)])
    [rule, *_] = consultseq.compare(clinic, ["AP"], station="physician", sessions=100).rules
    margins = [
        first.half_widths["overtime_risk"],
        second.savings["overtime_risk"].half_width,
        rule.overtime_risk.half_width,
        rule.gave_up_share.half_width,
        mopass.evaluate(clinic, sessions=100).overtime_risk_half_width,
    ]
    assert margins == pytest.approx([3.84 / 100] * 5)
    assert first.savings["overtime_risk"] == Estimate(0, 0)  # it is compared with itself
