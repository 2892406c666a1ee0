import numpy as np
import pandas as pd
import pytest

import apptrules
from apptrules import InputError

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
    ("cells", "message"), [([5, -1], "row 2"), ([5, "12:30"], "not a number"), ([0], "above 0")]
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
