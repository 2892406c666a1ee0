"""Solving one of the thesis's MILPs, as `patient_milp`, `type_milp` and `rolling` all do."""

from cliniccore import milp
from cliniccore.errors import InfeasibleError
from cliniccore.milp.objectives import objective_signature
from cliniccore.stopping import OutOfTime
from mdcu.engine.capacity import Booking
from mdcu.engine.goal import Goal
from mdcu.engine.thesis_model import ThesisModel
from mdcu.methods.fifo import fifo
from mdcu.methods.method import Attempt, Method, Run

_NO_GAIN = "The MILP found no better plan within the time limit than the one it started from."
OWN_OBJECTIVE = "customise changed the objective."
_NO_PLAN = {
    milp.Status.INFEASIBLE: "has no plan at all. Loosen the added constraints.",
    milp.Status.UNBOUNDED: "has an objective without limit. Give the added variables bounds.",
    milp.Status.NO_SOLUTION: (
        "gave no plan in time, though it may have one. Raise time_limit or effort."
    ),
}
_ADDED_RULES = "The bound holds only for plans that keep to what customise added."
_OWN_GAP = 1e-6  # a user's objective may move in steps of any size


def thesis_milp(goal: Goal, run: Run, start: list[Booking], *, by_patient: bool = False) -> Attempt:
    """Improve on ``start``, which is returned if time runs out first."""
    outcome, own_objective = milp.Outcome(milp.Status.NO_SOLUTION), False
    try:
        # Past a third of the time, the model could not be translated and solved anyway.
        built = ThesisModel(goal, by_patient=by_patient, deadline=run.deadline.share(1 / 3))
    except OutOfTime:
        pass
    else:
        built.set_start(start)
        if run.customise:
            ours = objective_signature(built.model)
            run.customise(built.model)
            own_objective = objective_signature(built.model) != ours
        run.report("solving the MILP")
        outcome = milp.solve(
            built.model,
            time_limit=run.deadline,
            solver=run.solver,
            warm_start=True,
            absolute_gap=_OWN_GAP if own_objective else goal.step * 0.99,
            seed=run.seed,
        )
    if run.customise:  # the start knows nothing of the user's constraints
        if not outcome.has_solution:
            raise InfeasibleError(f"the customised model {_NO_PLAN[outcome.status]}")
        if own_objective:  # the solver's bound is on that, and says nothing of the goal
            how = "proven best" if outcome.status == milp.Status.OPTIMAL else "the best found"
            notice = f"{OWN_OBJECTIVE} By that one, the plan is {how}, at {outcome.objective:zg}."
            return Attempt(built.bookings(), None, (notice,))
        return Attempt(built.bookings(), outcome.bound, (_ADDED_RULES,))
    found = built.bookings() if outcome.has_solution else start
    if outcome.status == milp.Status.OPTIMAL or goal.score(found) > goal.score(start):
        return Attempt(found, outcome.bound)
    return Attempt(start, outcome.bound, (_NO_GAIN,))


def milp_method(*, by_patient: bool) -> Method:
    def find(goal: Goal, run: Run, start: list[Booking]) -> Attempt:
        start = start or fifo(goal.instance, skip=True)
        return thesis_milp(goal, run, start, by_patient=by_patient)

    return Method(find, honours=("objective", "waiting", "customise"))
