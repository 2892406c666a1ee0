import signal
import threading

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

from cliniccore import InputError, milp


def knapsack():
    """Items 1 and 2 fit, worth 220. The relaxation takes 0, 1 and two thirds of 2: 240."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), domain=pyo.Binary)
    model.room = pyo.Constraint(expr=10 * model.x[0] + 20 * model.x[1] + 30 * model.x[2] <= 50)
    worth = 60 * model.x[0] + 100 * model.x[1] + 120 * model.x[2]
    model.worth = pyo.Objective(expr=worth, sense=pyo.maximize)
    return model


def market_split():
    """Equality knapsacks that take branch and bound hours, with a planted solution."""
    rng = np.random.default_rng(0)
    weights, planted = rng.integers(100, size=(7, 60)), rng.integers(2, size=60)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(60), domain=pyo.Binary)
    model.rows = pyo.ConstraintList()
    for row in weights:
        model.rows.add(sum(int(w) * model.x[i] for i, w in enumerate(row)) == int(row @ planted))
    model.count = pyo.Objective(expr=sum(model.x.values()))
    return model, planted


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_optimum_relaxation_and_infeasibility(solver):
    model = knapsack()
    assert milp.solve(model, solver=solver, relax=True).objective == pytest.approx(240)
    outcome = milp.solve(model, solver=solver, time_limit=60)
    assert (outcome.status, outcome.objective, outcome.bound) == ("optimal", 220, 220)
    assert [round(x.value) for x in model.x.values()] == [0, 1, 1]
    model.all = pyo.Constraint(expr=sum(model.x.values()) >= 3)
    assert milp.solve(model, solver=solver).status == "infeasible"


def test_unbounded_and_fixed_models():
    model = knapsack()
    model.x.fix(1)
    assert milp.solve(model).status == "infeasible"
    model.x[0].fix(0)
    assert milp.solve(model).objective == 220
    model.y = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.worth.expr += model.y
    assert milp.solve(model).status == "unbounded"


def test_a_time_limit_stops_without_a_solution_or_with_the_warm_start():
    model, planted = market_split()
    assert milp.solve(model, time_limit=0).status == "no_solution"
    assert milp.solve(model, time_limit=0.2).status == "no_solution"
    for i in range(3, 60):  # three values are left for the solver to complete
        model.x[i].value = int(planted[i])
    outcome = milp.solve(model, time_limit=1, warm_start=True)
    assert (outcome.status, outcome.objective) == ("feasible", pytest.approx(planted.sum()))
    assert outcome.bound < outcome.objective


def test_ctrl_c_ends_a_solve_that_has_no_limit():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    model, _ = market_split()
    threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
    assert milp.solve(model).interrupted
    assert milp.solve(knapsack()).status == "optimal"
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_an_exported_model_has_the_same_optimum(tmp_path, name):
    milp.export(knapsack(), tmp_path / name)
    reader = highspy.Highs()
    reader.silent()
    reader.readModel(str(tmp_path / name))
    reader.run()
    assert reader.getObjectiveValue() == 220


def test_mistakes_are_named():
    model = knapsack()
    with pytest.raises(InputError, match="'nosuch' is not installed"):
        milp.solve(model, solver="nosuch")
    with pytest.raises(InputError, match="option tim"):
        milp.solve(model, options={"tim": 1})
    model.curve = pyo.Constraint(expr=model.x[0] * model.x[1] <= 1)
    with pytest.raises(InputError, match="curve is not linear"):
        milp.solve(model)
