"""Random lengths of time, given by their parameters or by a file."""

import math

import numpy as np
import pytest
from scipy import stats

from cliniccore import InputError
from cliniccore.clinic import PatientType
from cliniccore.sim import Distribution, Kind, Step
from cliniccore.sim.distributions import fixed


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"distribution": "lognormel", "mean": 5}, "Did you mean 'lognormal'"),
        ({"distribution": "gamma", "mean": 5}, "gamma takes mean, cv"),
        ({"distribution": "gamma", "mean": -5, "cv": 1}, "above 0"),
        ({"distribution": "triangular", "low": 5, "mode": 9, "high": 8}, "rising order"),
        ({"distribution": "empirical", "file": "x.csv"}, "cannot be read"),
    ],
)
def test_bad_distributions(settings, message):
    with pytest.raises(InputError, match=message):
        Distribution(**settings)


WEIBULL_CV = math.sqrt(4 / math.pi - 1)  # of the shape 2


@pytest.mark.parametrize(
    ("name", "settings", "same"),
    [
        ("exponential", {"mean": 5}, stats.expon(scale=5)),
        ("lognormal", {"mean": 5, "cv": 0.75}, stats.lognorm(math.log(1.5625) ** 0.5, scale=4)),
        ("gamma", {"mean": 0.5, "sd": 0.25}, stats.gamma(4, scale=0.125)),
        ("weibull", {"mean": math.pi**0.5, "cv": WEIBULL_CV}, stats.weibull_min(2, scale=2)),
        ("weibull", {"mean": 6, "cv": 5**0.5}, stats.weibull_min(0.5, scale=3)),
        ("normal", {"mean": 5, "cv": 0.4}, stats.norm(5, 2)),
        ("normal", {"mean": -5, "sd": 200}, stats.norm(-5, 200)),
        ("normal", {"mean": 0, "sd": 2}, stats.norm(0, 2)),
        ("uniform", {"low": 0, "high": 12}, stats.uniform(0, 12)),
        ("uniform", {"low": -6, "high": 0}, stats.uniform(-6, 6)),
        ("triangular", {"low": 10, "mode": 12, "high": 18}, stats.triang(0.25, 10, 8)),
        ("triangular", {"low": -3, "mode": 0, "high": 2}, stats.triang(0.6, -3, 5)),
    ],
)
def test_a_distribution_has_its_stated_shape(name, settings, same):
    distribution = Distribution(distribution=name, **settings)
    assert (distribution.expected, distribution.deviation) == pytest.approx(
        (same.mean(), same.std())
    )
    sample = distribution.sample(np.random.default_rng(0), (200, 200))
    assert sample.shape == (200, 200)
    assert stats.kstest(sample.ravel(), same.cdf).pvalue > 1e-4


@pytest.mark.parametrize("cv", [1e-8, 5e-5, 2e-4, 0.01])
def test_a_weibull_may_have_very_little_spread(cv):
    distribution = Distribution(distribution="weibull", mean=50, cv=cv)
    sample = distribution.sample(np.random.default_rng(0), 40_000)
    assert (sample.mean(), sample.std() / cv) == pytest.approx((50, 50), rel=0.02)


@pytest.mark.parametrize(
    ("settings", "value"),
    [
        ({"distribution": "fixed", "value": -3}, -3),
        ({"distribution": "fixed", "value": 0}, 0),
        ({"distribution": "gamma", "mean": 4, "cv": 0}, 4),
        ({"distribution": "weibull", "mean": 4, "sd": 0}, 4),
        ({"distribution": "triangular", "low": 0, "mode": 0, "high": 0}, 0),
        ({"distribution": "empirical", "values": [7]}, 7),
    ],
)
def test_a_distribution_with_no_spread(settings, value):
    distribution = Distribution(**settings)
    assert (distribution.expected, distribution.deviation) == (value, 0)
    assert distribution.sample(np.random.default_rng(0), 2).tolist() == [value, value]


def test_an_empirical_distribution_draws_each_value_equally_often():
    distribution = Distribution(distribution="empirical", values=[1, 1, 4])
    assert (distribution.expected, distribution.deviation) == pytest.approx((2, 2**0.5))
    sample = distribution.sample(np.random.default_rng(0), 9000)
    assert set(sample) == {1, 4}
    assert stats.binomtest(int((sample == 4).sum()), 9000, 1 / 3).pvalue > 1e-4
    assert repr(distribution) == "Distribution(distribution='empirical')"


def test_only_the_parameters_that_were_given_are_saved_and_shown():
    settings = {"distribution": "gamma", "mean": 5, "sd": 2}
    assert Distribution(**settings).model_dump() == settings
    assert repr(fixed(3)) == "Distribution(distribution='fixed', value=3.0)"


@pytest.mark.parametrize(
    ("allowed", "beyond", "message"),
    [
        ({"distribution": "gamma", "mean": 2, "cv": 20}, {"cv": 20.1}, "cv"),
        ({"distribution": "gamma", "mean": 2, "cv": 0}, {"cv": -0.1}, "cv"),
        ({"distribution": "gamma", "mean": 2, "sd": 40}, {"sd": 40.1}, "over 20 times the mean"),
        ({"distribution": "gamma", "mean": 2, "sd": 0}, {"sd": -0.1}, "sd"),
        ({"distribution": "gamma", "mean": 2, "sd": 1}, {"cv": 1}, "nothing else"),
        ({"distribution": "normal", "mean": 2, "sd": 1e6}, {"sd": 1e6 + 0.5}, "sd"),
        ({"distribution": "normal", "mean": 0.1, "cv": 1}, {"mean": 0}, "above 0"),
        ({"distribution": "lognormal", "mean": 1, "sd": 1}, {"mean": -1}, "above 0"),
        ({"distribution": "uniform", "low": -1e6, "high": 1e6}, {"low": -1e6 - 0.5}, "low"),
        ({"distribution": "uniform", "low": -1e6, "high": 1e6}, {"high": 1e6 + 0.5}, "high"),
        ({"distribution": "uniform", "low": 1, "high": 1}, {"high": 0}, "rising order"),
        ({"distribution": "empirical", "values": [1]}, {"values": []}, "values"),
    ],
)
def test_the_limits_of_each_parameter(allowed, beyond, message):
    Distribution(**allowed)
    with pytest.raises(InputError, match=message):
        Distribution(**allowed | beyond)


@pytest.mark.parametrize(
    "settings",
    [
        {"distribution": "empirical", "values": [9, -0.5]},
        {"distribution": "uniform", "low": -0.5, "high": 9},
        {"distribution": "normal", "mean": -0.5, "sd": 9},
    ],
)
def test_a_duration_cannot_reach_below_zero_but_lateness_can(settings):
    assert Kind("a", [], lateness=settings).lateness == Distribution(**settings)
    with pytest.raises(InputError, match=r"cannot be negative, but this one reaches -0\.5"):
        Step("see", None, settings)
    with pytest.raises(InputError, match="cannot be negative"):
        PatientType(name="a", steps=[{"name": "see", "duration": settings}])


def file_of(tmp_path, values, heading="minutes", **more):
    rows = "".join(f"p{number},{value}\n" for number, value in enumerate(values))
    (tmp_path / "log.csv").write_text(f"patient,{heading}\n{rows}")
    return {"distribution": "empirical", "file": tmp_path / "log.csv", **more}


@pytest.mark.parametrize("made_first", [False, True])
def test_what_a_file_measures_decides_whether_zero_and_below_are_faults(tmp_path, made_first):
    usual = [4, 5, 6] * 4
    settings = file_of(tmp_path, [*usual, 0, -2], "gap", column="gap")
    given = Distribution(**settings) if made_first else settings
    kind = PatientType(
        name="a", steps=[{"name": "see", "duration": given}], gives_up_after=given, lateness=given
    )
    assert kind.steps[0].duration.values == (*usual,)
    assert kind.gives_up_after.values == (*usual, 0)
    assert kind.lateness.values == (*usual, 0, -2)


@pytest.mark.parametrize(("negative", "kept"), [(2, False), (3, True)])
def test_a_column_is_lateness_if_over_a_tenth_of_it_is_negative(tmp_path, negative, kept):
    values = [-0.5] * negative + [0, 0.5] + [5] * (18 - negative)
    assert (-0.5 in Distribution(**file_of(tmp_path, values, column="minutes")).values) == kept
    assert -0.5 not in Distribution(**file_of(tmp_path, values)).values


def test_a_file_that_has_been_read_for_its_purpose_is_not_read_again(tmp_path):
    lateness = Distribution(**file_of(tmp_path, [-4, 5], column="minutes"))
    (tmp_path / "log.csv").unlink()
    kind = PatientType(name="a", steps=[{"name": "see", "duration": 1}], lateness=lateness)
    assert kind.lateness == Distribution(distribution="empirical", values=[-4, 5])


def test_rows_that_are_left_out_are_logged_once_under_the_files_name(tmp_path, caplog):
    assert Distribution(**file_of(tmp_path, [4, 5, 6, -2])).values == (4, 5, 6)
    assert {message.count("log.csv") for message in caplog.messages} == {1}


def test_a_file_is_looked_for_beside_the_settings_that_name_it(tmp_path):
    file_of(tmp_path, [4, 5, 6])
    (tmp_path / "type.toml").write_text(
        'name = "a"\n'
        'steps = [{ name = "see", duration = { distribution = "empirical", file = "log.csv" } }]'
    )
    assert PatientType.from_toml(tmp_path / "type.toml").steps[0].duration.values == (4, 5, 6)


def test_lateness_can_be_the_time_between_two_columns(tmp_path):
    settings = file_of(tmp_path, ["09:00,08:55", "09:10,09:12"], "due,came", measure="lateness")
    assert Distribution(**settings, start_column="due", end_column="came").values == (-5, 2)
    with pytest.raises(InputError, match="say which times give the lateness"):
        Distribution(**settings)


def test_a_file_with_no_times_is_refused(tmp_path):
    with pytest.raises(InputError, match="no times were read"):
        Distribution(**file_of(tmp_path, ["attended", "no-show"], "status"))
