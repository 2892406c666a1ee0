import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from functools import partial

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo import gdp, mpec

from cliniccore import InputError, milp
from cliniccore.effort import WorkClock, keeping_time_by

pytestmark = pytest.mark.real_time  # only HiGHS can be given a limit of work


def needing(solver, program):
    absent = pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")
    return pytest.param(solver, marks=absent)


OUTSIDE = [needing("cbc", "cbc"), needing("glpk", "glpsol")]
SOLVERS = ["highs", *OUTSIDE]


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


@pytest.mark.parametrize("solver", ["highs", "appsi_highs", *OUTSIDE])
def test_optimum_relaxation_and_infeasibility(solver):
    model = knapsack()
    assert milp.solve(model, solver=solver, relax=True).objective == pytest.approx(240)
    outcome = milp.solve(model, solver=solver, time_limit=60)
    assert (outcome.status, outcome.objective, outcome.bound) == ("optimal", 220, 220)
    assert [round(x.value) for x in model.x.values()] == [0, 1, 1]
    model.all = pyo.Constraint(expr=sum(model.x.values()) >= 3)
    assert milp.solve(model, solver=solver).status == "infeasible"


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("domain", [pyo.NonNegativeReals, pyo.NonNegativeIntegers])
def test_unbounded_is_told_from_infeasible(solver, domain):
    model = knapsack()
    model.y = pyo.Var(domain=domain)
    model.worth.expr += model.y
    model.loose = pyo.Constraint(expr=model.y >= model.x[0])
    for relax in (False, True):
        assert milp.solve(model, solver=solver, relax=relax).status == "unbounded"
    model.odd = pyo.Constraint(expr=2 * sum(model.x.values()) == 3)
    assert milp.solve(model, solver=solver).status == "infeasible"
    assert (model.worth.sense, model.y.value) == (pyo.maximize, None)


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


@pytest.mark.parametrize("effort", [0.05, 0.5])  # at the root, and among the branches
def test_effort_stops_an_integer_solve_at_the_same_point_on_any_number_of_cores(effort):
    def work_counted(threads):
        with keeping_time_by(clock := WorkClock()):
            ended = milp.solve(market_split()[0], time_limit=effort, options={"threads": threads})
        assert ended.status == "no_solution"
        return clock.nanoseconds / 1e9

    assert effort <= work_counted(4) == work_counted(1) < 1.2 * effort
    assert milp.solve(knapsack(), effort=effort, time_limit=0).objective == 220


@pytest.mark.parametrize("interior", [False, True])
def test_effort_stops_the_iterations_of_a_linear_programme(interior):
    rng = np.random.default_rng(0)
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(200), bounds=(0, 1))
    model.rows = pyo.ConstraintList()
    for columns in rng.integers(200, size=(400, 5)).tolist():
        model.rows.add(sum(int(rng.integers(1, 9)) * model.x[j] for j in columns) <= 9)
    model.total = pyo.Objective(expr=sum(model.x.values()), sense=pyo.maximize)
    best = milp.solve(model).objective
    # The first is enough to translate and presolve the model, and for a few iterations.
    cut, whole = (milp.solve(model, effort=effort, interior=interior) for effort in (0.0145, 1))
    assert (cut.status != "optimal", cut.bound) == (True, None)
    assert (whole.status, whole.objective) == ("optimal", pytest.approx(best))


def test_effort_is_refused_for_a_solver_whose_work_cannot_be_counted():
    with pytest.raises(InputError, match="effort cannot limit the solver 'cbc'"):
        milp.solve(knapsack(), solver="cbc", effort=1)


def test_ctrl_c_ends_a_solve_that_has_no_limit():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    model, _ = market_split()
    threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
    assert milp.solve(model).interrupted
    assert milp.solve(knapsack()).status == "optimal"
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler


def clashing_names():
    """The knapsack, with items whose names differ only in their punctuation, and a constant."""
    items = {"A-1": (10, 60), "A/1": (20, 100), "A 1": (30, 120)}
    model = pyo.ConcreteModel()
    model.x = pyo.Var(list(items), domain=pyo.Binary)
    model.room = pyo.Constraint(expr=sum(items[k][0] * model.x[k] for k in items) <= 50)
    worth = sum(items[k][1] * model.x[k] for k in items) + 5
    model.worth = pyo.Objective(expr=worth, sense=pyo.maximize)
    return model


def optimum_in(path, solver):
    if solver == "highs":
        reader = highspy.Highs()
        reader.silent()
        reader.readModel(str(path))
        reader.run()
        return reader.getObjectiveValue()
    form = "--lp" if path.suffix == ".lp" else "--freemps"
    command = (
        ["cbc", path, "solve"] if solver == "cbc" else ["glpsol", form, path, "-o", "/dev/stdout"]
    )
    printed = subprocess.run(command, capture_output=True, text=True).stdout
    return float(re.search(r"Objective(?: value:|:.*=) +(\S+)", printed)[1])


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("name", "optimum"), [("model.lp", 225), ("model.mps", -225)])
def test_an_exported_model_has_the_same_optimum(tmp_path, caplog, name, optimum, solver):
    milp.export(model := clashing_names(), tmp_path / name)
    assert (optimum_in(tmp_path / name, solver), caplog.text) == (optimum, "")
    assert milp.solve(model).objective == 225


def with_sos(model):
    model.mine = pyo.SOSConstraint(var=model.x, sos=1)


def with_piecewise(model, **options):
    model.u, model.v = pyo.Var(bounds=(0, 2)), pyo.Var()
    points = {"pw_pts": [0, 1, 2], "f_rule": [0, 5, 0], "pw_constr_type": "EQ"}
    model.mine = pyo.Piecewise(model.v, model.u, **points, **options)
    model.worth.expr -= model.v
    model.middle = pyo.Constraint(expr=model.u == 1)


def with_logic(model):
    model.b = pyo.BooleanVar()
    model.b.associate_binary_var(model.x[2])
    model.mine = pyo.LogicalConstraint(expr=~model.b)


def with_disjunction(model):
    model.mine = gdp.Disjunction(expr=[[model.x[1] == 0], [model.x[2] == 0]])


@pytest.mark.parametrize("solver", ["highs", OUTSIDE[1]])
@pytest.mark.parametrize(
    ("add", "kind", "remedy", "optimum"),
    [
        (with_sos, "SOSConstraint", None, None),
        (with_piecewise, "Piecewise", None, None),
        (with_logic, "LogicalConstraint", "gdp.bigm", 160),
        (with_disjunction, "Disjunction", "gdp.bigm", 180),
    ],
)
def test_what_would_be_dropped_is_refused_and_the_remedy_works(solver, add, kind, remedy, optimum):
    add(model := knapsack())
    with pytest.raises(InputError, match=f"mine is a {kind}, which.*{remedy or 'cbc'}"):
        milp.solve(model, solver=solver)
    if remedy:
        pyo.TransformationFactory(remedy).apply_to(model)
        assert milp.solve(model, solver=solver).objective == optimum


def test_a_piecewise_function_of_binaries_and_an_unknown_part():
    with_piecewise(model := knapsack(), pw_repn="INC")
    assert milp.solve(model).objective == pytest.approx(215)
    model.pair = mpec.Complementarity(expr=mpec.complements(model.u >= 0, model.v >= 0))
    with pytest.raises(InputError, match="pair is a Complementarity"):
        milp.solve(model)
    model.pair.deactivate()
    model.u.domain = pyo.RangeSet(0, 2, 2)
    with pytest.raises(InputError, match="the domain of u"):
        milp.solve(model)


@pytest.mark.parametrize("solver", OUTSIDE[:1])
def test_a_solver_with_sos_constraints_is_given_them(solver):
    with_sos(model := knapsack())
    assert milp.solve(model, solver=solver).objective == 120


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("sign", [1, -1])
def test_duals_are_the_worth_of_one_more(solver, sign):
    # The last of the room goes to item 2, at 4 a unit. Item 0 brings 60 and would displace 40.
    model = knapsack()
    model.worth.expr, model.worth.sense = sign * model.worth.expr, -sign * pyo.minimize
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    milp.solve(model, solver=solver, relax=True)
    assert (model.dual[model.room], model.rc[model.x[0]]) == pytest.approx((sign * 4, sign * 20))


@pytest.mark.parametrize("solver", SOLVERS)
def test_relaxing_leaves_a_bound_free_to_follow_its_parameter(solver):
    model = pyo.ConcreteModel()
    model.most = pyo.Param(initialize=2.5, mutable=True)
    model.n = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(None, model.most))
    model.some = pyo.Constraint(expr=model.n >= 0)
    model.count = pyo.Objective(expr=model.n, sense=pyo.maximize)
    assert milp.solve(model, solver=solver, relax=True).objective == 2.5
    model.most = 7
    assert milp.solve(model, solver=solver).objective == 7


def test_fixed_variables_meet_a_row_within_the_tolerance():
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2], initialize={1: 0.1, 2: 0.2})
    model.x.fix()
    model.total = pyo.Constraint(expr=model.x[1] + model.x[2] == 0.3)
    model.cost = pyo.Objective(expr=model.x[1])
    assert milp.solve(model).status == "optimal"


def test_a_change_of_threads_is_honoured_and_a_failure_is_told(tmp_path):
    for threads in (1, 2):
        assert milp.solve(knapsack(), options={"threads": threads}).objective == 220
    with pytest.raises(InputError, match="HiGHS failed"):
        milp.solve(knapsack(), options={"read_solution_file": str(tmp_path / "absent")})


@pytest.mark.parametrize("solver", OUTSIDE)
def test_an_outside_solver_is_stopped_without_an_exception(solver):
    model, _ = market_split()
    assert milp.solve(model, solver=solver, time_limit=1).status == "no_solution"


@pytest.mark.parametrize("solver", OUTSIDE)
def test_ctrl_c_reaches_an_outside_solver_too(solver):
    script = (
        "import runpy, sys; from cliniccore import milp\n"
        f"model = runpy.run_path({__file__!r})['market_split']()[0]; print(flush=True)\n"
        f"ended = milp.solve(model, solver={solver!r}, time_limit=60)\n"
        "print(ended.status, ended.interrupted)"
    )
    restore = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    options = {"stdout": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", script], preexec_fn=restore, **options) as run:
        run.stdout.readline()
        time.sleep(2)
        os.killpg(run.pid, signal.SIGINT)  # as a terminal sends it
        assert run.stdout.read() == "no_solution True\n"


def test_mistakes_are_named():
    model = knapsack()
    with pytest.raises(InputError, match="'nosuch' is not installed"):
        milp.solve(model, solver="nosuch")
    with pytest.raises(InputError, match="option tim"):
        milp.solve(model, options={"tim": 1})
    model.curve = pyo.Constraint(expr=model.x[0] * model.x[1] <= 1)
    with pytest.raises(InputError, match="curve is not linear"):
        milp.solve(model)


def two_variables(domain):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(domain=domain), pyo.Var(domain=domain)
    model.row = pyo.Constraint(expr=model.x - model.y <= 1)
    model.aim = pyo.Objective(expr=3 * model.x + 4 * model.y + 1, sense=pyo.maximize)
    return model


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("domain", [pyo.NonNegativeReals, pyo.NonNegativeIntegers])
def test_a_ray_is_unbounded_and_only_a_linear_programme_has_duals(solver, domain):
    model = two_variables(domain)
    assert milp.solve(model, solver=solver).status == "unbounded"
    model.cap = pyo.Constraint(expr=model.y <= 2)
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    assert milp.solve(model, solver=solver).objective == 18
    assert model.dual.get(model.cap) == (7 if domain is pyo.NonNegativeReals else None)
    assert {variable.name for variable in model.rc} <= {"x", "y"}
    model.product = pyo.Constraint(expr=model.x * model.y <= 2)
    with pytest.raises(InputError, match="Linearise"):
        milp.solve(model, solver=solver)
