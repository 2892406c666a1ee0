import numpy as np
import pandas as pd
import pytest
from scipy import stats

import apptrules
import clinicopt
from apptrules import InputError
from cliniccore.sim.fitting import scipy_form

RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("name", "minutes"),
    [
        ("lognormal", RNG.lognormal(2.5, 0.5, 5000)),
        ("gamma", RNG.gamma(4, 3, 5000)),
        ("weibull", 15 * RNG.weibull(2.2, 5000)),
    ],
)
def test_the_true_family_is_found(name, minutes):
    fit = apptrules.fit(pd.DataFrame({"Secs": minutes * 60}), "secs", unit="seconds")
    assert (fit.distribution, fit.rows) == (name, 5000)
    assert (fit.mean, fit.cv) == pytest.approx(
        (minutes.mean(), minutes.std(ddof=1) / minutes.mean())
    )


def test_outliers_and_blanks_are_reported_and_kept_unless_asked():
    log = pd.DataFrame({"id": 1, "minutes": [10, 12, 14] * 20 + [None, "NA", 600, "0:11:30"]})
    kept, dropped = (apptrules.fit(log, "minutes", drop_outliers=drop) for drop in (False, True))
    assert [(f.row, f.problem) for f in kept.flags] == [
        (61, "no duration"),
        (62, "no duration"),
        (63, "outlier"),
    ]
    assert "from 0.14 to 3.48" in " ".join(kept.notices)
    assert kept.mean == dropped.mean == pytest.approx((720 + 611.5) / 62)
    assert kept.to_clinic().service_mean == pytest.approx(kept.mean, rel=1e-4)
    assert dropped.to_clinic().service_mean == pytest.approx(731.5 / 61, rel=1e-4)
    assert apptrules.Fit.from_json(kept.to_json()) == kept


def test_times_classes_and_statuses_become_a_clinic_file(tmp_path):
    rows = [
        ('New "A"', "Attended", "9:00", "9:30"),
        ('new "a"', "DNA", None, None),
        ("return", "seen", "23:55", "0:05"),
        ("return", "Seen", "2:00 pm", "14:14"),
        ("return", "cancelled", None, None),
        ("return", "Walk-in", "10:00", "10:12"),
    ]
    log = pd.DataFrame(rows, columns=["kind", "status", "in", "out"])
    fit = apptrules.fit(
        log, start_column="in", end_column="out", class_column="kind", status_column="status"
    )
    assert (fit.no_show, fit.walk_in, fit.flags) == (0.25, 0.25, ())
    fit.write_clinic(tmp_path / "clinic.toml", patients=8)
    clinic = apptrules.read_clinic(tmp_path / "clinic.toml")
    described = [(c.name, c.count, c.service.expected, c.no_show) for c in clinic.classes]
    assert described == [('New "A"', 4, 30, 0.5), ("return", 4, 12, 0)]


def test_unknown_statuses_are_not_guessed():
    log = pd.DataFrame({"m": [10, None, 12, 9], "s": ["ja", "nein", "ja", "ja"]})
    with pytest.raises(InputError, match=r"row 1.*no_show_values"):
        apptrules.fit(log, "m", status_column="s")
    assert apptrules.fit(log, "m", status_column="s", no_show_values=["Nein"]).no_show == 0.25


@pytest.mark.parametrize(
    ("cells", "message"), [([5, "12:30"], "row 2.*Set duration_format"), ([0], "above 0")]
)
def test_bad_durations(cells, message):
    with pytest.raises(InputError, match=message):
        apptrules.fit(pd.DataFrame({"m": cells}), "m")


def test_an_empirical_file_is_found_beside_the_clinic_and_saved_with_results(tmp_path, caplog):
    (tmp_path / "log.csv").write_text("id,secs\n1,600\n2,\n3,1200\n")
    service = '{ distribution = "empirical", file = "log.csv", column = "secs", unit = "seconds" }'
    (tmp_path / "c.toml").write_text(f"patients = 2\nsession_minutes = 30\nservice = {service}\n")
    result = apptrules.evaluate(apptrules.read_clinic(tmp_path / "c.toml"), "IBFI", sessions=9)
    (tmp_path / "log.csv").unlink()
    assert "row 3" in caplog.text
    assert apptrules.Evaluation.from_json(result.to_json()).clinic.service.values == (10, 20)


def test_an_empirical_file_is_read_as_fit_reads_it(tmp_path, caplog):
    rows = [(600, "seen"), (0, "seen"), (-5, "seen"), (900, "DNA"), ("NULL", "seen"), (9e4, "seen")]
    log = pd.DataFrame(rows + [(1200, "seen")] * 20, columns=["t", "what"])
    with pd.ExcelWriter(tmp_path / "log.xlsx") as book:
        log.to_excel(book, sheet_name="One")
        log[:1].to_excel(book, sheet_name="Two")
    options = {"sheet": "One", "status_column": "what", "unit": "seconds", "drop_outliers": True}
    fit = apptrules.fit(tmp_path / "log.xlsx", "t", **options)
    file = {"distribution": "empirical", "file": tmp_path / "log.xlsx", "column": "t"}
    assert apptrules.Distribution(**file, **options).values == (10, *[20] * 20)
    warned = [record.message for record in caplog.records]
    assert [w.endswith(n) for w, n in zip(warned, fit.notices, strict=False)] == [True] * 7
    apptrules.Distribution(**file, sheet="One")
    assert "If they are in seconds, set unit" in caplog.text


@pytest.mark.parametrize("made_first", [False, True])
def test_a_doctor_may_be_no_minutes_late_but_a_consultation_takes_some(made_first):
    file = {"distribution": "empirical", "file": pd.DataFrame({"m": [0, 4, -2]}), "column": "m"}
    file = apptrules.Distribution(**file) if made_first else file
    clinic = apptrules.Clinic(
        patients=1, session_minutes=9, service=file, doctor_late=file, lateness=file
    )
    found = (clinic.service.values, clinic.doctor_late.values, clinic.lateness.values)
    assert found == ((4,), (0, 4), (0, 4, -2))


def test_attendance_alone_gives_rates_and_a_report_but_no_clinic(tmp_path):
    log = pd.DataFrame({"kind": ["a", "a", "$b^$"], "status": ["seen", "DNA", "seen"]})
    fit = apptrules.fit(log, class_column="kind")
    assert fit.to_frame()["no_show"].tolist() == [1 / 3, 0.5, 0]
    assert apptrules.Fit.from_json(fit.to_json()) == fit
    clinicopt.write_report(fit, tmp_path / "fit.html")
    with pytest.raises(InputError, match=r"no_show = 0\.3333"):
        fit.to_clinic()


def test_the_distance_is_kolmogorovs():
    minutes = np.round(RNG.gamma(4, 3, 500)) + 1
    for candidate in apptrules.fit(pd.DataFrame({"m": minutes}), "m").overall.candidates:
        expected = stats.kstest(minutes, scipy_form(candidate.service).cdf).statistic
        assert candidate.distance == pytest.approx(expected)
