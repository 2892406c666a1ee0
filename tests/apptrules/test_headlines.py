"""A headline says what to book, and what that does for each person, for better or worse."""

import apptrules

CLINIC = apptrules.Clinic(
    patients=4,
    session_minutes=60,
    opens="09:00",
    service={"distribution": "fixed", "value": 15},
)


def test_the_times_and_each_effect_are_given_beside_the_baseline():
    # All at opening wait 0, 15, 30 and 45 minutes; a quarter of an hour apart, nobody waits.
    said = apptrules.optimise(CLINIC, grid=5, baseline=[0, 0, 0, 0], sessions=100).summary()
    assert said.startswith("Book patients at 09:00, 09:15, 09:30 and 09:45. Compared with your")
    assert "wait on average 0.0 minutes (in place of 22.5)" in said
    assert "0% (the same) run late" in said
    assert "is 100.00% \u00b1 0.00% lower" in said
    assert "walk-ins" not in said


def test_walk_ins_and_late_sessions_are_not_left_out():
    best = apptrules.optimise(CLINIC.replace(walk_in=0.3), grid=5, sessions=2000)
    said = best.summary()
    assert f"walk-ins alone {best.walk_in_wait:.1f}" in said
    assert f"Of all sessions, {best.overtime_risk:.0%}" in said
    assert "equal intervals (IBFI)" in said


def test_a_long_session_is_described_by_its_spacing():
    long = CLINIC.replace(patients=20, session_minutes=300, opens=None)
    said = apptrules.optimise(long, grid=5, sessions=100).summary()
    assert said.startswith("Book 20 patients from 0 to 285 minutes after opening, 15 minutes apart")
    assert "shows no clear difference" in said


def test_a_comparison_describes_its_winner():
    said = apptrules.compare(CLINIC, ["MBFI", "IBFI"], sessions=100).summary()
    assert said.startswith("Book patients at ")
    assert "best of the 2 schedules: equal intervals (IBFI). Compared with two patients" in said
    assert "The next best is two patients at a time (MBFI)." in said


def test_a_formula_comes_last_with_only_its_own_symbols_explained():
    clinic = CLINIC.replace(service={"distribution": "exponential", "mean": 15})
    rule = apptrules.evolve(clinic, max_size=7, training_sessions=500, sessions=500)
    times, formula = rule.summary().split("As a formula")
    assert times.startswith("Book patients at 09:00")
    assert rule.formula in formula
    assert ("M is a consultation's mean length" in formula) == ("M" in rule.formula)
    assert "PW is" not in formula


def test_where_the_order_of_classes_matters_the_instruction_gives_it():
    classes = [
        {"name": "new", "count": 1, "service": 30},
        {"name": "old", "count": 1, "service": 10},
    ]
    clinic = apptrules.Clinic(patients=2, session_minutes=40, opens="09:00", classes=classes)
    said = apptrules.optimise(
        clinic, order=["old", "new"], reorder=False, grid=5, sessions=10
    ).summary()
    assert said.startswith("Book patients at 09:00 (old) and 09:10 (new).")
