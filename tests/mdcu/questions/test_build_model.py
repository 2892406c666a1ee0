import pyomo.environ as pyo

import mdcu
from cliniccore import milp
from mdcu import Patient
from tests.mdcu.units import WEEK


def test_the_exact_model_is_the_users_to_change():
    patients = [Patient(str(k), 40, skills="chemo", due=6) for k in range(3)]
    model = mdcu.build_model(WEEK, patients, "exact")
    assert milp.solve(model).objective == 3
    model.mine = pyo.Constraint(expr=sum(model.starts.values()) <= 2)
    assert milp.solve(model).status == "infeasible"
