"""Each kind of interval in a clinic's figures holds the truth about 19 times in 20."""

import math

import numpy as np
import pytest

import clinicopt
import mopass
from cliniccore import sim
from cliniccore.clinic import Slot
from cliniccore.clinic.measures import Measures, Window
from cliniccore.clinic.running import Case, Common
from cliniccore.clinic.tally import Observed, Tally
from cliniccore.statistics import Estimate
from tests.cliniccore.clinic.clinics import clinic_of, step
from tests.cliniccore.statistics import two_patients as exact
from tests.cliniccore.statistics.coverage import SEEDS, assert_covers, assert_covers_cautiously
from tests.cliniccore.statistics.two_patients import BOTH, COMES, MEAN

DAYS = 500  # in each run
VISIT = step("visit", "physician", exact.SERVICE)
CLINIC = clinic_of(VISIT, closes="08:25", no_show=1 - COMES)
TOGETHER, APART = [Slot(0, "a", 1), Slot(0, "a", 1)], [Slot(0, "a", 1), Slot(10, "a", 1)]


def measured(clinic, template, sessions):
    common = Common([Case(clinic, tuple(template))], seed=0)
    records = common.records(0, sim.Block(0, "score", 0, sessions))
    return Measures(records, Window(), 0, True)


def runs_of(own, baseline, key, days):
    """One long run, cut into a tally for each of many short ones. That is far quicker."""
    for first in range(0, len(SEEDS) * days, days):
        ratios = [
            {key: tuple(daily[first : first + days] for daily in one.ratios[key])}
            for one in (own, baseline)
        ]
        observed = {}
        if key in own.observed:
            sessions, values = own.observed[key]
            inside = slice(*np.searchsorted(sessions, [first, first + days]))
            observed[key] = Observed(sessions[inside] - first, values[inside])
        yield Tally.of(*ratios, observed)


@pytest.fixture(scope="module")
def usual():
    return [measured(CLINIC, template, len(SEEDS) * DAYS) for template in (TOGETHER, APART)]


@pytest.mark.parametrize(
    ("estimate", "key", "truth"),
    [
        (Tally.mean, ("seen",), 2 * COMES),
        (Tally.mean, ("stay",), MEAN + exact.mean_wait()),
        (Tally.mean, ("wait",), exact.mean_wait()),
        (Tally.mean, ("overtime",), exact.overtime(25)),
        (Tally.mean, ("use", "resource", "physician"), 2 * COMES * MEAN / 25),
        (Tally.mean, ("room_peak",), BOTH),
        (Tally.mean, ("room", "hour", 8), BOTH * MEAN * (1 - math.exp(-6)) / 60),
        (Tally.share, ("overtime_risk",), exact.overtime_risk(25)),
        (Tally.tail, ("stay",), exact.stay_p90()),
        (Tally.tail, ("wait",), exact.wait_p90()),
        (Tally.change, ("wait",), exact.mean_wait() - exact.mean_wait(10)),
        (Tally.change, ("overtime",), exact.overtime(25) - exact.overtime(25, 10)),
        (
            Tally.change_of_share,
            ("overtime_risk",),
            exact.overtime_risk(25) - exact.overtime_risk(25, 10),
        ),
    ],
)
def test_a_figure(usual, estimate, key, truth):
    assert_covers([estimate(tally, key) for tally in runs_of(*usual, key, DAYS)], truth)


@pytest.mark.parametrize(
    ("estimate", "truth"), [(Tally.mean, MEAN + exact.mean_wait()), (Tally.tail, exact.stay_p90())]
)
def test_a_stay_from_only_twenty_days(usual, estimate, truth):
    tallies = runs_of(*usual, ("stay",), 20)
    assert_covers_cautiously([estimate(tally, ("stay",)) for tally in tallies], truth)


def test_a_ratio_whose_daily_total_varies_mostly_with_the_number_who_come():
    steady = VISIT | {"duration": {"distribution": "uniform", "low": 6, "high": 10}}
    found = measured(CLINIC.replace(types=clinic_of(steady).types), APART, len(SEEDS) * 50)
    assert_covers([tally.mean(("stay",)) for tally in runs_of(found, found, ("stay",), 50)], 8)


def test_rare_shares():
    """In a run, about five days go over, four more with a later booking, and five give up."""
    clinic, sessions = CLINIC.replace(closes="09:00"), len(SEEDS) * DAYS
    later = [Slot(0, "a", 1), Slot(20, "a", 1)]
    impatient = clinic.replace(types=clinic_of(VISIT | {"gives_up_after": 40}).types)
    today, apart, leaving = (
        measured(*case, sessions)
        for case in ((clinic, TOGETHER), (clinic, later), (impatient, TOGETHER))
    )
    for own, key, truth, before in (
        (apart, ("overtime_risk",), exact.overtime_risk(60, 20), exact.overtime_risk(60)),
        (leaving, ("gave_up",), exact.share_waiting_over(40), 0),
    ):
        tallies = [*runs_of(own, today, key, DAYS)]
        assert_covers_cautiously([tally.share(key) for tally in tallies], truth)
        assert_covers_cautiously([tally.change_of_share(key) for tally in tallies], truth - before)
    minutes = [tally.mean(("overtime",)) for tally in runs_of(apart, today, ("overtime",), DAYS)]
    assert_covers_cautiously(minutes, exact.overtime(60, 20))


def test_what_never_happened_has_a_margin_of_about_four_cases():
    clinic = clinic_of(template=TOGETHER)
    found = clinicopt.compare(clinic, {"apart": {"template": APART}}, sessions=100)["apart"]
    for of_days in (found.overtime_risk, found.change["overtime_risk"]):
        assert (of_days.mean, of_days.half_width) == pytest.approx((0, 3.84 / 100))
    shares = found.gave_up_share, found.types[0].gave_up_share, found.change["gave_up_share"]
    for of_patients in shares:
        assert (of_patients.mean, of_patients.half_width) == pytest.approx((0, 3.84 / 200))
    assert found.change["wait"] == Estimate(-5, 0)


def test_the_score_of_a_template():
    scores = [mopass.evaluate(CLINIC, TOGETHER, sessions=800, seed=s, threads=1) for s in SEEDS]
    stays = [Estimate(one.time_in_system, one.half_width) for one in scores]
    assert_covers(stays, MEAN + exact.mean_wait())
    assert_covers([Estimate(one.wait, one.wait_half_width) for one in scores], exact.mean_wait())
    risks = [Estimate(one.overtime_risk, one.overtime_risk_half_width) for one in scores]
    assert_covers(risks, exact.overtime_risk(25))


def test_a_templates_rare_risk():
    clinic = CLINIC.replace(closes="09:00")
    scores = [mopass.evaluate(clinic, TOGETHER, sessions=300, seed=s, threads=1) for s in SEEDS]
    risks = [Estimate(one.overtime_risk, one.overtime_risk_half_width) for one in scores]
    assert_covers_cautiously(risks, exact.overtime_risk(60))


def test_the_range_within_which_a_log_strays_from_its_model():
    """The range is beside the means of 400 other runs of so many days, drawn here directly."""
    days, rng = 12, np.random.default_rng(0)
    log = clinicopt.simulate(CLINIC, TOGETHER, sessions=days).events()
    checks = {check.measure: check for check in clinicopt.validate(CLINIC, log).checks}
    came = rng.random((2, 400, days)) < COMES
    minutes = rng.exponential(MEAN, came.shape) * came
    waits, patients = (minutes[0] * came[1]).sum(axis=1), came.sum(axis=(0, 2))
    others = {
        "came": patients / days,
        "wait": waits / patients,
        "stay": (waits + minutes.sum(axis=(0, 2))) / patients,
    }
    for measure, means in others.items():
        model = checks[measure].simulated
        assert_covers([Estimate(mean, model.half_width) for mean in means], model.mean)
