"""The textbook sample-average model: times first, then each scenario's waits and overtime."""

import numpy as np
import pyomo.environ as pyo

from apptrules.engine.simulation import Sample
from apptrules.methods.times.method import Method, Run
from apptrules.problem.clinic import Clinic
from apptrules.problem.times import Order, may_start_late
from cliniccore import milp
from cliniccore.effort import count_work
from cliniccore.errors import InfeasibleError, InputError
from cliniccore.jit import Floats
from cliniccore.stopping import Deadline

MAX_CONSULTATIONS = 500_000
_SECONDS_PER_CONSULTATION = 2e-5  # counted as work, for building the model


def require_linear(clinic: Clinic, sessions: int) -> None:
    """The model is exact only when patients are seen in a fixed order."""
    obstacles = {
        "walk_in": clinic.walk_in,
        "lateness": not clinic.punctual,
        "doctor_late under the gpdr convention": clinic.doctor_late and clinic.convention == "gpdr",
    }
    for name, present in obstacles.items():
        if present:
            raise InputError(f"the method lp is not exact with {name}. Use the method auto.")
    if sessions * clinic.patients > MAX_CONSULTATIONS:
        raise InputError(
            f"lp takes at most {MAX_CONSULTATIONS:,} patients times training_sessions. Lower it."
        )


def solve_lp(
    clinic: Clinic,
    sample: Sample,
    order: Order,
    grid: float | None,
    latest: float,
    deadline: Deadline,
) -> tuple[Floats, float]:
    """The best times for the sample, and their cost on it."""
    cost, length, positions = clinic.cost, clinic.session_minutes, range(clinic.patients)
    model = pyo.ConcreteModel("appointments")
    domain = pyo.NonNegativeIntegers if grid else pyo.NonNegativeReals
    model.steps = pyo.Var(positions, domain=domain, bounds=(0, latest / (grid or 1)), initialize=0)
    time = [model.steps[k] * (grid or 1) for k in positions]
    if not may_start_late(clinic):
        model.steps[0].fix(0)
    model.in_order = pyo.Constraint(positions[1:], rule=lambda _, k: time[k] >= time[k - 1])
    model.slack = pyo.VarList(domain=pyo.NonNegativeReals)
    model.rows = pyo.ConstraintList()

    costs = []
    for packed in (part.packed(order) for part in sample.parts):
        for services, doctor in zip(
            packed.by_position.T.tolist(), packed.doctor.tolist(), strict=True
        ):
            shows = [k for k in positions if services[k] >= 0]
            free, waits = doctor, []
            for k in shows:
                waits.append(model.slack.add())
                model.rows.add(time[k] + waits[-1] >= free)
                free = time[k] + waits[-1] + services[k]
            overtime = model.slack.add()
            model.rows.add(length + overtime >= free)
            since = time[shows[0]] if shows and clinic.convention == "gpdr" else doctor
            until = length + overtime if cost.idle_until == "close" else free
            idle = until - since - sum(services[k] for k in shows)
            total = cost.wait * sum(waits) + cost.idle * idle + cost.overtime * overtime
            costs.append(total / (max(len(shows), 1) if cost.per == "patient" else 1))
    model.cost = pyo.Objective(expr=pyo.quicksum(costs) / len(costs))

    count_work(_SECONDS_PER_CONSULTATION * len(costs) * clinic.patients)
    outcome = milp.solve(model, time_limit=deadline)
    if outcome.objective is None:
        raise InfeasibleError(
            "lp ran out of time. Raise time_limit or effort, or lower training_sessions."
        )
    return np.maximum.accumulate([pyo.value(t) for t in time]).astype(float), outcome.objective


def lp(run: Run, _: Floats, order: Order) -> tuple[Floats, Order]:
    require_linear(run.clinic, run.sessions)
    times, _cost = solve_lp(run.clinic, run.sample, order, run.grid, run.latest, run.deadline)
    return times.round(6), order


METHOD = Method(lp, sessions=1_000)
