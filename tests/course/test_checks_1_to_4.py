"""Each check of lessons 1 to 4 takes an answer that is found another way, and refuses slips."""

import heapq
import math
import statistics
from functools import cache, partial
from importlib import import_module
from itertools import accumulate

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import apptrules
import clinicopt
from clinicopt.course import check
from clinicopt.course.checks import lesson_3

pytestmark = pytest.mark.slow

EXERCISES = [
    name
    for lesson in range(1, 5)
    for name in import_module(f"clinicopt.course.checks.lesson_{lesson}").CHECKS
]


def unrolled(gaps, services):
    total = np.append(0, np.cumsum(services[:-1] - gaps))
    return pd.Series(total - np.minimum.accumulate(total))


def lindley(gaps, services, floor=0, shift=0):
    steps = services[shift:][: len(gaps)] - gaps
    return list(accumulate(steps, lambda wait, step: max(floor, wait + step), initial=0))


def searched_rate(target, mean, ca, cs):
    rates = np.arange(0, 60 / mean - 0.01, 0.01)
    loads = rates * mean / 60
    return rates[(ca**2 + cs**2) / 2 * loads / (1 - loads) * mean <= target].max()


def with_a_heap(arrivals, services, nurses):
    free = [0.0] * nurses
    for n, service in enumerate(services):
        start = max(heapq.heappop(free), arrivals[n])
        heapq.heappush(free, start + service)
        arrivals[n] = start - arrivals[n]  # an answer may overwrite what it is given
    return arrivals


def taking_turns(arrivals, services, nurses):
    waits = np.zeros(len(arrivals))
    for k in range(nurses):
        waits[k::nurses] = lindley(np.diff(arrivals[k::nurses]), services[k::nurses])
    return waits


def icy_wait(patient):
    rng, waits = np.random.default_rng(patient), 0
    for _ in range(patient - 1):
        waits = np.maximum(0, waits + rng.gamma(4, 2.5, 10**5) - rng.exponential(25 / 3, 10**5))
    return waits.mean()


def days_by_t(pilot, target):
    n = np.arange(2, 10**5)
    return n[stats.t.ppf(0.975, n - 1) * statistics.stdev(pilot) / np.sqrt(n) <= target][0]


def paired(first, second):
    return stats.ttest_rel(second, first).confidence_interval()


def simulated_saving():
    cross = 0.8 * 4.2 * 2.8
    x, y = (
        np.random.default_rng(0)
        .multivariate_normal([0, 0], [[4.2**2, cross], [cross, 2.8**2]], 10**6)
        .T
    )
    return np.var(x - y[::-1]) / np.var(x - y)


def usable(starts, ends, longest, least=1):
    return [b - a for a, b in zip(starts, ends, strict=True) if least <= b - a <= longest]


def solved_lognormal(mean, cv):
    sigma = optimize.brentq(lambda s: stats.lognorm(s).std() / stats.lognorm(s).mean() - cv, 0.1, 3)
    return math.log(mean / stats.lognorm(sigma).mean()), sigma


def swept(starts, ends, ends_first=True):
    events = [(t, 1) for t in starts] + [(t, -1) for t in ends]
    events.sort(key=lambda event: (event[0], event[1] if ends_first else -event[1]))
    return max(accumulate(change for _, change in events))


def totals(times, lengths):
    waits = lindley(np.diff(times), lengths)
    return sum(waits), times[-1] + waits[-1] - lengths[:-1].sum()


def searched_gap(lengths, wait, idle):
    def cost(gap):
        return np.maximum(wait * (lengths - gap), idle * (gap - lengths)).mean()

    return optimize.minimize_scalar(cost, bounds=(0, 100)).x


def gap_if_absent(share):
    lengths = np.random.default_rng(0).lognormal(2.59648, 0.47238, 10**6)
    lengths[: int(share * len(lengths))] = 0
    return searched_gap(lengths, 1, 3)


@cache
def break_even():
    service = apptrules.Distribution(distribution="lognormal", mean=15, cv=0.5)
    cost = apptrules.Cost(idle_until="last_patient")
    clinic = apptrules.Clinic(patients=12, session_minutes=180, service=service, cost=cost)
    even, early = (apptrules.evaluate(clinic, rule) for rule in ("IBFI", "Bailey-Welch"))
    return (early.total_wait - even.total_wait) / (even.total_idle - early.total_idle)


# Numbers that take a while to find are given as partials, and found when they are tested.
RIGHT = [
    ("1.1", 108 / 180),
    ("1.2", unrolled),
    ("1.2", lindley),
    ("1.3", np.int64(24 * 60 * 18 // 108)),
    ("1.4", searched_rate),
    ("1.5", with_a_heap),
    ("1.6", partial(icy_wait, 30)),
    ("2.1", np.ptp(stats.ttest_1samp([9, 16, 11, 21, 13], 0).confidence_interval()) / 2),
    ("2.2", stats.binomtest(0, 20, alternative="less").proportion_ci().high),
    ("2.3", days_by_t),
    ("2.3", lambda pilot, target: math.ceil(4 * statistics.variance(pilot) / target**2)),
    ("2.4", paired),
    ("2.5", partial(simulated_saving)),
    ("3.1", 0.071),
    ("3.2", usable),
    ("3.3", solved_lognormal),
    ("3.5", swept),
    ("4.1", totals),
    ("4.2", searched_gap),
    ("4.3", partial(break_even)),
    ("4.4", partial(gap_if_absent, 0.2)),
    ("4.5", [0, *(1 + 15.9 * np.arange(11))]),
]
WRONG = [
    ("1.1", 1.8, "How many nurses"),
    ("1.1", 60, "percentage"),
    ("1.1", 36, "one unit"),
    ("1.2", lambda g, s: lindley(g, s, floor=-np.inf), "negative"),
    ("1.2", lambda g, s: lindley(g, s, shift=1), "index"),
    ("1.2", lambda g, s: lindley(g, s)[1:], "each patient"),
    ("1.2", lambda g, s: lindley(g, s) + s, "first patient"),
    ("1.3", 4, "hours"),
    ("1.3", 18 / 108, "days"),
    ("1.4", lambda t, m, a, s: searched_rate(t, m, a, s) / 60, "per minute"),
    ("1.4", lambda t, m, a, s: t / (t + m * (a * a + s * s) / 2), "utilisation"),
    ("1.4", lambda t, m, a, s: searched_rate(t, m, a**0.5, s**0.5), "squared"),
    ("1.5", taking_turns, "take turns"),
    ("1.5", lambda a, s, n: unrolled(np.diff(a), s / n), "not for 2"),
    ("1.5", lambda a, s, n: with_a_heap(a, s, n) + s, "one nurse"),
    ("1.6", partial(icy_wait, 29), "counts from 0"),
    ("1.6", partial(icy_wait, 31), "counts from 0"),
    ("1.6", 48.3, "nothing varied"),
    ("1.6", 0.625 * 1.2 / (1 - 1.2) * 10, "do not apply"),
    ("2.1", 4.11, "1.96"),
    ("2.1", 5.21, "ddof"),
    ("2.1", 2.1, "standard error"),
    ("2.2", 0, "impossible"),
    ("2.2", 0.15, "rule of thumb"),
    ("2.2", 1 - 0.025 ** (1 / 20), "0.05"),
    ("2.3", lambda p, t: math.ceil(1.96 * p.std(ddof=1) / t), "square"),
    ("2.3", lambda p, t: math.ceil((1.96 * p.std() / t) ** 2), "ddof"),
    ("2.3", lambda p, t: (1.96 * p.std(ddof=1) / t) ** 2, "whole number"),
    ("2.3", lambda p, t: days_by_t(p, t / 2), "half-width"),
    ("2.4", lambda a, b: paired(b, a), "Subtract the first"),
    ("2.4", lambda a, b: stats.ttest_ind(b, a).confidence_interval(), "day by day"),
    ("2.4", lambda a, b: stats.norm.interval(0.95, (b - a).mean(), stats.sem(b - a)), "of t"),
    ("2.5", 5, "equal"),
    ("2.5", 1.96, "half-widths"),
    ("2.6", 1.47, "sign"),
    ("2.6", -2.45, "from today"),
    ("2.6", -1.39, "two technicians"),
    ("3.1", 105 / 1665, "look alike"),
    ("3.1", 120 / 1560, "booked"),
    ("3.1", 7.1, "percentage"),
    ("3.2", lambda a, b, most: b - a, "missing"),
    ("3.2", lambda a, b, most: usable(a, b, most, least=0), "no time"),
    ("3.2", lambda a, b, most: usable(a, b, most, least=-99), "before it starts"),
    ("3.2", lambda a, b, most: usable(a, b, 120), "more than longest"),
    ("3.2", lambda a, b, most: usable(a, b, most - 1), "exactly"),
    ("3.3", lambda m, cv: (math.log(m), cv), "sigma first"),
    ("3.3", lambda m, cv: (math.log(m), solved_lognormal(m, cv)[1]), "log of the mean"),
    ("3.3", lambda m, cv: solved_lognormal(m, cv)[::-1], "mu first"),
    ("3.4", 75.4, "whole stay"),
    ("3.4", 55.0, "no injection"),
    ("3.5", lambda a, b: swept(a, b, ends_first=False), "as another ends"),
    ("3.5", lambda a, b: max(((a < y) & (b > x)).sum() for x, y in zip(a, b, strict=True)), "long"),
    ("3.6", 1.2, "clinic itself"),
    ("4.1", lambda t, s: totals(t, s)[::-1], "waiting first"),
    ("4.1", lambda t, s: np.divide(totals(t, s), len(t)), "total"),
    ("4.1", lambda t, s: (totals(t, s)[0], np.maximum(np.diff(t) - s[:-1], 0).sum()), "idle"),
    ("4.2", lambda s, wait, idle: searched_gap(s, idle, wait), "changed places"),
    ("4.2", lambda s, wait, idle: s.mean(), "What share"),
    ("4.3", 0.125, "upside down"),
    ("4.3", 0.67, "total waiting"),
    ("4.4", partial(gap_if_absent, 0), "always comes"),
    ("4.4", 7.8, "shorter"),
    ("4.4", 6.17, "Weight"),
    ("4.5", [15 * max(k - 1, 0) for k in range(12)], "Patient 12"),
    ("4.5", [16 * k for k in range(12)], "idle"),
    ("4.5", [0, 1, *[16] * 9, 15], "in order"),
    ("4.5", [540 + 15 * k for k in range(12)], "after opening"),
]


def found(answer):
    return answer() if isinstance(answer, partial) else answer


def refuses(exercise, answer, hint=""):
    verdict = check(exercise, answer)
    return verdict.state == "not right yet" and hint in verdict.remark


@pytest.mark.parametrize(("exercise", "answer"), RIGHT)
def test_a_right_answer_by_another_method_is_accepted(exercise, answer):
    assert check(exercise, found(answer))


@pytest.mark.parametrize(("exercise", "answer", "hint"), WRONG)
def test_a_slip_is_refused_with_its_hint(exercise, answer, hint):
    assert refuses(exercise, found(answer), hint), check(exercise, found(answer))


def test_every_exercise_is_tested():
    assert {row[0] for row in WRONG} == set(EXERCISES)
    assert {row[0] for row in RIGHT} | {"2.6", "3.4", "3.6"} == set(EXERCISES)


@pytest.mark.parametrize("exercise", EXERCISES)
def test_an_answer_of_the_wrong_kind_gets_a_hint(exercise):
    values = [None, "7", True, math.nan, 1j, [], [[1], [2, 3]], {"a": 1}, pd.DataFrame({"a": [1]})]
    functions = [lambda *_, value=value: value for value in values]
    for answer in (*values, *functions, lambda: 1, int):
        assert refuses(exercise, answer), answer


def test_the_scanners_worth_is_that_of_the_example(tmp_path):
    clinicopt.write_example("eye-clinic", tmp_path)
    hired = clinicopt.read_clinic(tmp_path / "clinic.toml").with_count("technician", 3)
    both = {"both": hired.with_count("scanner", 2)}
    change = clinicopt.compare(hired, both, sessions=20_000, seed=26)["both"].change["wait"]
    assert change.half_width < 0.02
    assert check("2.6", change.mean)


@pytest.fixture
def log(tmp_path):
    clinicopt.write_example("haematology-log", tmp_path)
    return tmp_path / "log.csv"


def test_the_logs_figures_are_those_of_the_example(log):
    rows = pd.read_csv(log)
    counts = len(rows), (rows["Status"] == "DNA").sum(), rows.duplicated().sum()
    assert counts == (lesson_3.BOOKED, lesson_3.ABSENT, lesson_3.REPEATED)
    times = rows.dropna(subset="Consultation end").loc[:, "Arrived":]
    minutes = times.map(lambda t: 60 * int(t[:2]) + int(t[3:]), na_action="ignore").astype(float)
    gaps = minutes.diff(axis=1).filter(like="start")
    waiting = gaps.sum(axis=1)
    assert check("3.4", waiting.mean())
    assert [
        (minutes.max(axis=1) - minutes["Arrived"]).mean(),
        waiting[gaps["Injection start"].notna()].mean(),
        gaps["Consultation start"].mean(),
    ] == pytest.approx(
        [lesson_3.STAY, lesson_3.WAITING_IF_INJECTED, lesson_3.WAITING_FOR_DOCTOR], abs=0.01
    )


def test_a_tuned_clinic_must_lack_the_laboratory_and_match_the_stay(log):
    model = clinicopt.learn(log, closes="13:30", hold_out=0).clinic

    def longer(name, by):
        def step(one):
            mean = one.duration.mean + by * (one.name == name)
            return one.replace(duration=one.duration.replace(mean=mean))

        types = [k.replace(steps=[step(s) for s in k.steps if s.resource]) for k in model.types]
        return model.replace(types=types)

    def miss(by):
        return clinicopt.simulate(longer("consultation", by), seed=5).stay.mean - 75.4

    assert check("3.6", longer("consultation", optimize.brentq(miss, 0, 8, xtol=0.05)))
    assert refuses("3.6", model, "Leave the laboratory out")
    assert refuses("3.6", longer("bloods", 8), "nothing but")
    assert refuses("3.6", longer("consultation", 0), "stay for")
    assert refuses("3.6", longer("consultation", 5), "stay for")
    assert refuses("3.6", longer("consultation", 3).replace(template=None), "cannot be simulated")
