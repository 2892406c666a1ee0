"""Formulating a MILP. A constraint is tried on every plan of a small unit."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import combinations, product
from typing import Any

import numpy as np

from cliniccore.errors import shown
from clinicopt.course.checks.trials import Treatment, allows, binary_model, plans
from clinicopt.course.verdicts import Checks, function, near, number, require

_LENGTHS = (4, 6, 7, 8, 8, 8, 9, 9, 9, 10, 10, 11)
_FEW = {"A": Treatment(1, 2, 1), "B": Treatment(2, 1, 1), "C": Treatment(1, 2, 2)}


def _starts(patients: Mapping[str, Treatment], slots: int) -> dict[str, range]:
    return {p: range(slots - one.length + 1) for p, one in patients.items()}


def _time_indexed(starts: Mapping[str, range]) -> Any:
    return binary_model("x", [(p, s) for p, own in starts.items() for s in own])


def _peak(uses: Iterable[Iterable[int]]) -> int:
    return max(Counter(t for use in uses for t in use).values(), default=0)


def _told(plan: Mapping[str, int]) -> str:
    return " and ".join(f"{p} starts in slot {s}" for p, s in plan.items()) or "nobody is booked"


def _nurse_time(answer: Any) -> str:
    for slots in (4, 5, 6, 8):
        model = binary_model("y", _FEW)
        function(answer)(model, dict(_FEW), slots)
        for booked in (some for k in range(4) for some in combinations(_FEW, k)):
            work = sum(len(_FEW[p].hands(0)) for p in booked)
            case = f"patients who need {work} slots of a nurse who has {slots}"
            require(
                allows(model, model.y, booked) == (work <= slots),
                f"Your model forbids {case}. Count only hands-on work, for those who are booked."
                if work <= slots
                else f"Your model allows {case}. Is the constraint attached to the model, and "
                "does it count both of the nurse's tasks?",
            )
    return "It allows just the lists that the nurse has time for."


def _variables(answer: Any) -> str:
    right = sum(s + 3 * length <= 60 for length in _LENGTHS for s in range(60))
    coarse = sum(s + length <= 20 for length in _LENGTHS for s in range(20))
    slips: dict[float, str] = {
        right - 12: "Count both the first possible start and the last.",
        12 * 60: "A start that would run past closing time has no variable.",
        coarse: "That is the number with slots of 15 minutes.",
        3 * coarse: "The number of starts does not quite treble. Count them for one patient.",
        12 * 61 - sum(_LENGTHS): "The treatments also take more slots when slots are shorter.",
    }
    near(answer, right, 0, "Find each patient's last possible start, in the new slots.", slips)
    return f"With slots of 15 minutes there are only {coarse}."


def _needs_hands(answer: Any) -> str:
    for one, start, t in product((*_FEW.values(), Treatment(3, 4, 2)), (0, 3), range(14)):
        said, right = function(answer)(one, start, t), t in one.hands(start)
        is_truth = isinstance(said, int | np.bool_ | np.integer)
        require(is_truth, f"It should return True or False, and not {shown(said)}.")
        require(
            bool(said) == right,
            f"For {one}, starting in slot {start}, it says {bool(said)} of slot {t}. A phase of "
            "k slots that begins in slot s ends with slot s + k - 1, and two phases need hands.",
        )
    return "It picks out the slots of set-up and of finishing, and no others."


def _hands(answer: Any) -> str:
    starts = _starts(_FEW, 7)
    for nurses in (1, 2):
        model = _time_indexed(starts)
        function(answer)(model, dict(_FEW), nurses, 7)
        for plan in sorted(plans(starts), key=len):
            fits = _peak(_FEW[p].hands(s) for p, s in plan.items()) <= nurses
            who = "".join(f" {p} is {_FEW[p]}." for p in plan)
            require(
                allows(model, model.x, plan.items()) == fits,
                f"With nurses={nurses}, your model {'forbids' if fits else 'allows'} a plan in "
                f"which {_told(plan)}.{who} Draw it, and count the hands needed in each slot.",
            )
    return "On every plan of a small unit, with one nurse or two, it agrees with the rule."


def _urgent_first(answer: Any) -> str:
    starts = _starts(_FEW, 7)
    for urgent, routine, other in ("ACB", "CAB"):
        model = _time_indexed(starts)
        function(answer)(model, urgent, routine)
        for plan in plans({urgent: starts[urgent], routine: starts[routine], other: [0]}):
            fits = routine not in plan or (urgent in plan and plan[urgent] < plan[routine])
            require(
                allows(model, model.x, plan.items()) == fits,
                f"With {urgent} urgent and {routine} routine, your model "
                f"{'forbids' if fits else 'allows'} the plan in which {_told(plan)}. "
                "For each start of the routine patient, what must already have happened?",
            )
    return "It holds whether both, one or neither of them is booked."


def _fewest_beds(answer: Any) -> str:
    four = _FEW | {"D": Treatment(1, 1, 1)}
    for patients, nurses, slots in (
        (four, 2, 8),
        (four, 4, 5),
        (four, 1, 11),
        (four, 2, 7),
        (four, 1, 9),
        (dict.fromkeys("ABC", Treatment(1, 3, 1)), 2, 9),
        (_FEW, 1, 13),
    ):
        beds = []
        for starts in product(*_starts(patients, slots).values()):
            plan = list(zip(patients.values(), starts, strict=True))
            if _peak(one.hands(s) for one, s in plan) <= nurses:
                beds.append(_peak(range(s, s + one.length) for one, s in plan))
        said = function(answer)(dict(patients), nurses, slots)
        require(
            said is not None and abs(number(said) - min(beds)) < 1e-4 if beds else said is None,
            f"It returns {shown(said)} for nurses={nurses}, slots={slots} and the phases "
            f"{[tuple(one) for one in patients.values()]}. Must everyone be treated in your "
            "model, does it limit the hands, and what does it return if there is no plan?",
        )
    return "It agrees with trying every plan, including when no number of beds is enough."


CHECKS: Checks = {
    "5.1": _nurse_time,
    "5.2": _variables,
    "5.3": _needs_hands,
    "5.4": _hands,
    "5.5": _urgent_first,
    "5.6": _fewest_beds,
}
