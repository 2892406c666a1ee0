"""`solve` and `build_model`: checking the request, running it, and verifying the answer."""

from collections.abc import Callable
from typing import Any

from cliniccore.errors import InputError, real_number, unknown, whole_number
from cliniccore.stopping import Deadline, Progress, interrupted, stop_on_interrupt
from mdcu.assemble import appointments_of, fairness_of, reasons_left_out
from mdcu.checker import check
from mdcu.engine.attempt import Run
from mdcu.engine.goal import most_patients
from mdcu.engine.pooled_model import PooledModel
from mdcu.engine.thesis_model import ThesisModel
from mdcu.instance import build_instance
from mdcu.methods.genetic import GeneticSettings
from mdcu.methods.rolling import RollingSettings
from mdcu.plan import Plan
from mdcu.stages import MethodSettings, Waiting, compile_kernels, run_stages
from mdcu.unit import Unit
from mdcu.waitlist import WaitlistLike, as_waitlist

METHODS = ("auto", "patient-milp", "type-milp", "rolling", "genetic", "fifo", "fifo-skip")
_MILPS = ("patient-milp", "type-milp")
_WAITING = ("deferral", "lexicographic", "ignore")
_SETTINGS: dict[str, Any] = {"genetic": GeneticSettings, "rolling": RollingSettings}


def solve(
    unit: Unit,
    waitlist: WaitlistLike,
    *,
    method: str = "auto",
    time_limit: float = 30,
    waiting: str | None = None,
    deferral_penalty: float | None = None,
    keep_capacity: float | None = None,
    settings: MethodSettings = None,
    seed: int = 0,
    solver: str = "highs",
    customise: Callable[[Any], None] | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Schedule a waiting list. The plan has passed `check`.

    Parameters
    ----------
    waitlist
        A `Waitlist`, a list of `Patient`, a DataFrame, or a CSV or Excel file.
    method
        One of `METHODS`.
    time_limit
        Seconds, model building included. At the limit, or on Ctrl-C, the best plan is returned.
    waiting
        ``deferral``, ``lexicographic`` or ``ignore``. By default ``auto`` uses ``deferral`` when
        the list has a ``requested`` column.
    deferral_penalty, keep_capacity
        Lambda (default 5) and epsilon (default 0.9) of the deferral model.
    settings
        `GeneticSettings` or `RollingSettings`, for those methods.
    solver
        ``highs``, or any other installed Pyomo solver.
    customise
        For the two MILP methods: called with the Pyomo model before each solve.
    """
    if method not in METHODS:
        raise InputError(unknown("method", method, METHODS))
    if customise and method not in _MILPS:
        raise InputError(f"{method} cannot honour customise. Use type-milp or patient-milp.")
    if settings is not None and type(settings) is not _SETTINGS.get(method):
        raise InputError(f"{type(settings).__name__} is not for the method {method}. Change one.")
    if settings is None and method in _SETTINGS:
        settings = _SETTINGS[method]()
    real_number("time_limit", time_limit, 0)
    listed = as_waitlist(waitlist)
    dated = any(patient.requested is not None for patient in listed.patients)
    model = _waiting(method, dated or not listed.patients, waiting, deferral_penalty, keep_capacity)

    compile_kernels(method)
    with stop_on_interrupt():
        deadline = Deadline(time_limit)
        instance = build_instance(unit, listed)

        def report(state: str) -> None:
            if progress:
                progress(deadline.used, state)

        run = Run(deadline, whole_number("seed", seed, 0), report, solver, customise)
        solution = run_stages(method, instance, run, model, settings)
        stopped = ("Interrupted: this is the best plan found so far.",) if interrupted() else ()

    appointments = appointments_of(instance, solution.bookings)
    if violations := check(unit, listed, appointments):
        raise RuntimeError(f"a fault in clinicopt: {method} made an invalid plan: {violations[0]}")
    passed_over = f"there is room, but the method {method} did not use it"
    if model.name != "ignore":
        passed_over = "there is room, but the waiting model rates a booking worse than deferral"
    fairness = fairness_of(instance, listed, appointments, model.name, solution.capacity)
    return Plan(
        method=method,
        status="optimal" if solution.optimal else "feasible",
        bound=solution.bound,
        fairness=fairness if dated else None,
        notices=listed.notices + instance.notices + solution.notices + stopped,
        appointments=tuple(appointments),
        unscheduled=tuple(reasons_left_out(instance, listed, solution.bookings, passed_over)),
        unit=unit,
        waitlist=listed,
        seconds=deadline.elapsed,
    )


def _waiting(
    method: str, dated: bool, name: str | None, penalty: float | None, keep: float | None
) -> Waiting:
    tuned = penalty is not None or keep is not None
    if name is None:
        name = "deferral" if tuned or (dated and method == "auto") else "ignore"
    if name not in _WAITING:
        raise InputError(unknown("waiting model", name, _WAITING))
    if tuned and name != "deferral":
        raise InputError("deferral_penalty and keep_capacity need waiting='deferral'.")
    if name != "ignore" and method not in ("auto", *_MILPS):
        raise InputError(f"{method} cannot apply a waiting model. Use auto or a MILP method.")
    if name != "ignore" and not dated:
        raise InputError("a waiting model needs the column 'requested'. Add it to the list.")
    if name != "deferral":
        return Waiting(name)
    return Waiting(
        name,
        real_number("deferral_penalty", 5 if penalty is None else penalty, 0, 1e6),
        real_number("keep_capacity", 0.9 if keep is None else keep, 0, 1),
    )


def build_model(unit: Unit, waitlist: WaitlistLike, kind: str = "type") -> Any:
    """The Pyomo model that books the most patients: ``patient``, ``type`` or ``pooled``.

    Solve or export it with `cliniccore.milp`.
    """
    kinds = ("patient", "type", "pooled")
    if kind not in kinds:
        raise InputError(unknown("model", kind, kinds))
    goal = most_patients(build_instance(unit, as_waitlist(waitlist)))
    if kind == "pooled":
        return PooledModel(goal, merge_days=False, deadline=Deadline()).model
    return ThesisModel(goal, by_patient=kind == "patient", deadline=Deadline()).model
