"""What `solve` is asked to do, checked against what each method can honour."""

from collections.abc import Collection, Iterator, Sequence

from cliniccore.errors import InputError, listing, real_number, unknown
from cliniccore.settings import Settings
from mdcu.engine.goal import OBJECTIVES
from mdcu.engine.instance import Instance, weight_of
from mdcu.engine.shape import ALL_DAY, ANY_TIME
from mdcu.methods import TABLE
from mdcu.methods.goals_in_order import CALM, Request, Waiting
from mdcu.methods.method import CONSTRAINTS
from mdcu.problem.waitlist import Waitlist

_WAITING = ("deferral", "lexicographic", "ignore")
_BALANCE = (*CALM, "workload", "occupancy")


def request_for(
    waitlist: Waitlist,
    method: str = "auto",
    objective: str | None = None,
    balance: str | Sequence[str] | None = (),
    settings: Settings | None = None,
    waiting: str | None = None,
    penalty: float | None = None,
    keep: float | None = None,
) -> Request:
    chosen = TABLE[method]
    if settings is not None and type(settings) is not chosen.settings:
        raise InputError(f"{type(settings).__name__} is not for the method {method}. Change one.")
    if settings is None and chosen.settings:
        settings = chosen.settings()
    if balance is None:
        balance = CALM * ("balance" in chosen.honours and objective != "earliest")
    if balance and objective == "earliest":
        raise InputError("balance would undo the objective earliest. Drop one of the two.")
    aims = tuple(dict.fromkeys([balance] if isinstance(balance, str) else balance))
    for aim in aims:
        if aim not in _BALANCE:
            raise InputError(unknown("balance", aim, _BALANCE))
    if aims != CALM and CALM[0] in aims:
        raise InputError("the balance calm includes the others. Give it alone.")
    if aims and "balance" not in chosen.honours:
        raise InputError(f"{method} cannot honour balance. Use auto.")

    weighted = len({weight_of(patient) for patient in waitlist.patients}) > 1
    dated = any(patient.requested is not None for patient in waitlist.patients)
    tuned = penalty is not None or keep is not None
    if objective is None:
        fair = tuned or waiting not in (None, "ignore")
        objective = "priority" if weighted and not chosen.in_turn and not fair else "patients"
    if objective not in OBJECTIVES:
        raise InputError(unknown("objective", objective, OBJECTIVES))
    needs = "balance" if objective == "earliest" else "objective"  # it too moves a finished plan
    if objective != "patients" and needs not in chosen.honours:
        raise InputError(f"{method} cannot honour the objective {objective}. Use auto.")
    if objective == "priority" and all(p.priority is None for p in waitlist.patients):
        raise InputError("the objective priority needs the column 'priority'. Add it to the list.")
    if waiting is None:
        by_default = dated and chosen.thorough and objective == "patients"
        waiting = "deferral" if tuned or by_default else "ignore"
    if waiting != "ignore" and objective != "patients":
        raise InputError(f"a waiting model counts patients, not {objective}. Drop one of the two.")
    model = _waiting(method, dated or not waitlist.patients, waiting, penalty, keep)

    notices = []
    if weighted:
        use = "counts for more" if objective == "priority" else "goes first among like treatments"
        notices.append(f"A higher priority number {'goes first' if chosen.in_turn else use}.")
    if dated and objective != "patients":
        notices.append(f"With the objective {objective}, days waited only break ties.")
    return Request(method, objective, model, aims, settings, tuple(notices))


def _waiting(
    method: str, dated: bool, name: str, penalty: float | None, keep: float | None
) -> Waiting:
    if name not in _WAITING:
        raise InputError(unknown("waiting model", name, _WAITING))
    if (penalty is not None or keep is not None) and name != "deferral":
        raise InputError("deferral_penalty and keep_capacity need waiting='deferral'.")
    if name != "ignore" and "waiting" not in TABLE[method].honours:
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


def refuse_unhonoured(who: str, honours: Collection[str], instance: Instance) -> None:
    """Name what the problem has, and a method or a model cannot keep to."""
    if not set(honours) >= set(CONSTRAINTS):
        found = [name for name in _constraints(instance) if name not in honours]
        if found:
            raise InputError(f"{who} cannot honour {listing(found)}. Use the method auto.")


def _constraints(instance: Instance) -> Iterator[str]:
    unit, needs, shapes = instance.unit, set(instance.needs), instance.shapes
    days = range(1, unit.days + 1)
    present = {
        "closed": not all(map(unit.open_minutes_on, days)),
        "hours": any(unit.open_minutes_on(day) not in (0, unit.open_minutes) for day in days),
        "roster": unit.roster,
        "chairs": unit.chairs,
        "skills": any(shape.skills for shape in shapes),
        "earliest": any(need.first or need.shape.not_before != ANY_TIME for need in needs),
        "due": any(need.due for need in needs),
        "visits": any(need.visits > 1 for need in needs),
        "blood_tests": any(shape.blood for shape in shapes),
        "oncologists": any(shape.consult for shape in shapes),
        "pharmacy": any(shape.mix for shape in shapes),
        "not_before": any(shape.window[0] != ALL_DAY[0] for shape in shapes),
        "finish_by": any(shape.window[1] != ALL_DAY[1] for shape in shapes),
        "named_nurse": any(shape.nurse for shape in shapes)
        or (unit.named_nurses and not unit.same_nurse),
        "turnover_minutes": unit.turnover_minutes,
        "check_minutes": unit.check_minutes,
        "acuity": unit.acuity_per_nurse,
        "ratio_counts": unit.ratio_counts == "everyone",
        "watch_while_busy": not unit.watch_while_busy,
        "handover": instance.supply.by_shift and unit.same_nurse,
    }
    return (name for name, there in present.items() if there)
