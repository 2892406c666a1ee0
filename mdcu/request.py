"""What `solve` is asked to do, checked against what each method can honour."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from cliniccore.errors import InputError, listing, real_number, unknown
from mdcu.engine.goal import OBJECTIVES
from mdcu.instance import Instance, weight_of
from mdcu.methods.genetic import GeneticSettings
from mdcu.methods.rolling import RollingSettings
from mdcu.supply import ANY_TIME
from mdcu.waitlist import Waitlist

METHODS = ("auto", "patient-milp", "type-milp", "rolling", "genetic", "fifo", "fifo-skip")
MILPS = ("patient-milp", "type-milp")
MethodSettings = GeneticSettings | RollingSettings | None
_FIFOS = ("fifo", "fifo-skip")
_WAITING = ("deferral", "lexicographic", "ignore")
_BALANCE = ("workload", "occupancy")
_SETTINGS: dict[str, Any] = {"genetic": GeneticSettings, "rolling": RollingSettings}


@dataclass(frozen=True)
class Waiting:
    """A waiting model. The lexicographic one is the deferral one with lambda 0 and epsilon 1."""

    name: str = "ignore"
    deferral_penalty: float = 0.0
    keep_capacity: float = 1.0


@dataclass(frozen=True)
class Request:
    method: str
    objective: str
    waiting: Waiting
    balance: tuple[str, ...]
    settings: MethodSettings
    notices: tuple[str, ...]


def request_for(
    waitlist: Waitlist,
    method: str = "auto",
    objective: str | None = None,
    balance: str | Sequence[str] = (),
    settings: MethodSettings = None,
    waiting: str | None = None,
    penalty: float | None = None,
    keep: float | None = None,
) -> Request:
    if method not in METHODS:
        raise InputError(unknown("method", method, METHODS))
    if settings is not None and type(settings) is not _SETTINGS.get(method):
        raise InputError(f"{type(settings).__name__} is not for the method {method}. Change one.")
    if settings is None and method in _SETTINGS:
        settings = _SETTINGS[method]()
    aims = tuple(dict.fromkeys([balance] if isinstance(balance, str) else balance))
    for aim in aims:
        if aim not in _BALANCE:
            raise InputError(unknown("balance", aim, _BALANCE))
    if aims and method != "auto":
        raise InputError(f"{method} cannot honour balance. Use auto.")

    weighted = len({weight_of(patient) for patient in waitlist.patients}) > 1
    dated = any(patient.requested is not None for patient in waitlist.patients)
    tuned = penalty is not None or keep is not None
    if objective is None:
        fair = tuned or waiting not in (None, "ignore")
        objective = "priority" if weighted and method not in _FIFOS and not fair else "patients"
    if objective not in OBJECTIVES:
        raise InputError(unknown("objective", objective, OBJECTIVES))
    if objective != "patients" and method not in ("auto", *MILPS):
        raise InputError(f"{method} cannot honour the objective {objective}. Use auto.")
    if objective == "priority" and all(p.priority is None for p in waitlist.patients):
        raise InputError("the objective priority needs the column 'priority'. Add it to the list.")
    if waiting is None:
        by_default = dated and method == "auto" and objective == "patients"
        waiting = "deferral" if tuned or by_default else "ignore"
    if waiting != "ignore" and objective != "patients":
        raise InputError(f"a waiting model counts patients, not {objective}. Drop one of the two.")
    model = _waiting(method, dated or not waitlist.patients, waiting, penalty, keep)

    notices = []
    if weighted:
        use = "counts for more" if objective == "priority" else "goes first among like treatments"
        notices.append(f"A higher priority number {'goes first' if method in _FIFOS else use}.")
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
    if name != "ignore" and method not in ("auto", *MILPS):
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


def refuse_unhonoured(method: str, instance: Instance) -> None:
    """The thesis's methods know only the thesis's unit, and FIFO cannot promise a due date."""
    if method != "auto":
        found = [name for name in _constraints(instance) if name == "due" or method not in _FIFOS]
        if found:
            raise InputError(f"{method} cannot honour {listing(found)}. Use the method auto.")


def _constraints(instance: Instance) -> Iterator[str]:
    unit, needs = instance.unit, set(instance.needs)
    days = range(1, unit.days + 1)
    present = {
        "closed": not all(map(unit.open_minutes_on, days)),
        "hours": any(unit.open_minutes_on(day) not in (0, unit.open_minutes) for day in days),
        "roster": unit.roster,
        "chairs": unit.chairs,
        "skills": any(need.shape.skills for need in needs),
        "earliest": any(need.first or need.shape.not_before != ANY_TIME for need in needs),
        "due": any(need.due for need in needs),
        "visits": any(need.offsets[1:] for need in needs),
    }
    return (name for name, there in present.items() if there)
