"""The intervals of an infusion unit's figures hold the truth about 19 times in 20."""

import datetime as dt
import math

import pytest

import mdcu
from mdcu import Appointment, Disruptions, Patient, Unit
from tests.cliniccore.statistics import two_patients as exact
from tests.cliniccore.statistics.coverage import SEEDS, assert_covers, assert_covers_cautiously
from tests.cliniccore.statistics.two_patients import BOTH, COMES, MEAN

UPSET = Disruptions(overrun=exact.SERVICE, no_show=1 - COMES)


def stressed(closes, sessions):
    """One bed has two hour-long treatments on day 1, back to back, and only the later on day 2."""
    unit = Unit(nurses=1, beds=1, days=2, opens="08:00", closes=closes)
    patients = [Patient(name, 50) for name in "abc"]
    plan = [
        Appointment(name, day, start, start + 60, 1, 1, 1)
        for name, day, start in (("a", 1, 0), ("b", 1, 60), ("c", 2, 60))
    ]
    options = {"sessions": sessions, "threads": 1}
    return [mdcu.stress(unit, patients, plan, UPSET, seed=seed, **options) for seed in SEEDS]


def risks(spare):
    """Each day's chance of running over, with so many minutes to spare after the last booking."""
    alone = math.exp(-spare / MEAN)
    first_alone = exact.ONLY_ONE_GIVEN * math.exp(-(60 + spare) / MEAN)
    return COMES * alone + BOTH * alone * spare / MEAN + first_alone, COMES * alone


def test_the_stress_test():
    found = stressed("10:20", 600)
    risk = risks(20)
    # Overtime is the integral of the risk over all longer spares.
    overtime = MEAN * (sum(risk) + BOTH * math.exp(-2)) / 2
    assert_covers([one.overtime_risk for one in found], sum(risk) / 2)
    assert_covers([one.overtime for one in found], overtime)
    assert_covers([one.wait for one in found], BOTH * MEAN / (3 * COMES))
    assert_covers([one.peak_occupancy for one in found], (1 - (1 - COMES) ** 2 + COMES) / 2)
    assert_covers([one.peak_present for one in found], 3 * COMES / 2)
    assert_covers([one.days[0].wait for one in found], exact.mean_wait())
    assert_covers([one.days[1].overtime_risk for one in found], risk[1])


def test_a_rare_risk_in_the_stress_test():
    found = stressed("11:00", 300)
    assert_covers_cautiously([one.overtime_risk for one in found], sum(risks(60)) / 2)
    assert_covers_cautiously([one.days[0].overtime_risk for one in found], risks(60)[0])


def test_the_days_of_a_plan_are_independent_so_their_variances_add():
    unit = Unit(nurses=1, beds=1, days=3, opens="08:00", closes="10:00")
    plan = [Appointment(str(day), day, 60, 120, 1, 1, 1) for day in (3, 1, 2)]
    patients, reports = [Patient(one.patient, 50) for one in plan], []
    found = mdcu.stress(
        unit, patients, plan, UPSET, sessions=9000, progress=lambda share, _: reports.append(share)
    )
    assert [(day.day, day.patients) for day in found.days] == [(1, 1), (2, 1), (3, 1)]
    assert reports == pytest.approx([1 / 3, 2 / 3, 1])
    peaks = [day.peak_present for day in found.days]
    assert len({peak.mean for peak in peaks}) == 3
    assert found.peak_present.mean == pytest.approx(sum(peak.mean for peak in peaks) / 3)
    margin = math.hypot(*(peak.half_width for peak in peaks)) / 3
    assert found.peak_present.half_width == pytest.approx(margin)
    assert margin == pytest.approx(1.96 * math.sqrt(COMES * (1 - COMES) / 27_000), rel=0.02)
    assert (found.step_delay, found.expired_drugs) == (None, None)
    # With no day over, the margin is that of about four days among all that were simulated.
    calm = mdcu.stress(unit, patients, plan, Disruptions(), sessions=100)
    margins = calm.overtime_risk.half_width, calm.days[0].overtime_risk.half_width
    assert margins == pytest.approx((3.84 / 300, 3.84 / 100))


WITH_STEPS = Unit(
    nurses=1,
    beds=1,
    days=2,
    opens="08:00",
    closes="12:00",
    blood_tests=mdcu.Service(staff=1),
    oncologists=mdcu.Service(staff=1),
    pharmacy=mdcu.Pharmacy(mixers=1),
)


@pytest.mark.parametrize("step", ["blood", "consult", "mix"])
def test_an_overrun_of_any_step_before_the_chair_is_a_step_delay(step):
    patients = [Patient("a", 50, **{f"{step}_minutes": 20}), Patient("b", 50)]
    plan = [
        Appointment("a", 1, 20, 80, 1, 1, 1, **{f"{step}_start": 0}),
        Appointment("b", 2, 0, 60, 1, 1, 1),
    ]
    upset = Disruptions(**{f"{step}_overrun": 17})
    found = mdcu.stress(WITH_STEPS, patients, plan, upset, sessions=2)
    late = 17 - 5 if step == "mix" else 17  # the drug is not needed until the end of the set-up
    assert [day.step_delay.mean for day in found.days] == [late, 0]
    assert (found.step_delay.mean, found.expired_drugs) == (late / 2, None)


def test_a_drug_that_is_mixed_for_tomorrow_takes_todays_mixer():
    patients = [Patient("a", 50, mix_minutes=20), Patient("b", 50, mix_minutes=20, mix_ahead=True)]
    plan = [
        Appointment("a", 1, 35, 95, 1, 1, 1, mix_start=20),
        Appointment("b", 2, 0, 60, 1, 1, 1, mix_start=-1440),
    ]
    found = mdcu.stress(WITH_STEPS, patients, plan, Disruptions(mix_overrun=7), sessions=2)
    assert found.days[0].step_delay.mean == 14  # both drugs take 7 minutes longer


def test_step_delays_and_expired_drugs():
    # The drug is ready as the set-up ends, and lasts for the infusion and 45 minutes more.
    patients = [Patient("a", 50, mix_minutes=20, shelf_minutes=95), Patient("b", 50)]
    plan = [
        Appointment("a", 1, 15, 75, 1, 1, 1, mix_start=0),
        Appointment("b", 1, 180, 240, 1, 1, 1),
    ]
    upset = UPSET.replace(mix_overrun=exact.SERVICE)
    options = {"sessions": 500, "threads": 1}
    found = [mdcu.stress(WITH_STEPS, patients, plan, upset, seed=s, **options) for s in SEEDS]
    assert_covers([one.step_delay for one in found], MEAN / 2)
    assert_covers_cautiously([one.expired_drugs for one in found], COMES * math.exp(-45 / MEAN))


@pytest.fixture(scope="module")
def template_scores():
    """A unit of one Tuesday, with two chairs. Its referrals are those of one of four Mondays."""
    tuesday = dt.date(2027, 2, 2)
    unit = Unit(nurses=2, chairs=2, days=1, opens="08:00", closes="10:00", start_date=tuesday)
    referrals = []
    for week, count in enumerate([1, 2, 3, 4], start=1):
        monday = tuesday - dt.timedelta(7 * week + 1)
        due = monday + dt.timedelta(1)
        referrals += [Patient(f"{week} {k}", 110, requested=monday, due=due) for k in range(count)]
    history = mdcu.History(referrals)
    one_slot = mdcu.Template(slots=[mdcu.Slot(time="08:00", minutes=120)])
    return [mdcu.score_template(unit, history, one_slot, runs=8, seed=s).scores for s in SEEDS]


def test_the_score_of_a_weeks_template(template_scores):
    # Two chairs miss 0, 0, 1 or 2 due dates; one slot misses 0, 1, 2 or 3.
    first_free, template = zip(*template_scores, strict=True)
    assert_covers_cautiously([one.missed_due for one in first_free], 0.75)
    assert_covers_cautiously([one.missed_due for one in template], 1.5)
    assert_covers_cautiously([one.fewer_missed for one in template], -0.75)
    assert_covers_cautiously([one.peak_chairs for one in first_free], 1.75)
