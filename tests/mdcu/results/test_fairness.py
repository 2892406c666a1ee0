import mdcu
from mdcu import Patient, Unit


def test_fairness_measures_move_with_lambda():
    case = mdcu.generate("small", backlog_days=10)
    low, one, five = (
        mdcu.solve(*case, method="type-milp", deferral_penalty=p).fairness for p in (0, 1, 5)
    )
    assert low.denial_position < 0.4 < 0.6 < five.denial_position
    assert low.denial_position < one.denial_position
    assert low.early_fraction > 0.6 > 0.4 > five.early_fraction


def test_fairness_says_what_it_cost():
    # One bed for an hour: the old, long treatment, or the two new, short ones.
    unit = Unit(nurses=1, beds=1, days=1, opens="08:00", closes="09:00")
    waits = [("old", 50, -30), ("new", 20, -1), ("newer", 20, -2)]
    patients = [Patient(name, minutes, requested=day) for name, minutes, day in waits]
    plan = mdcu.solve(unit, patients, keep_capacity=0.5)
    assert [a.patient for a in plan.appointments] == ["old"]
    assert plan.fairness == mdcu.Fairness("deferral", 2, 1, 28.5 / 29, 0.5, 31)
    assert "ignores how long they have waited books 1 more patient, 2 in all." in plan.summary()
