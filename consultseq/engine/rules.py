"""Calling rules. Each is a formula for the head of a queue, and the least value goes next."""

from dataclasses import dataclass
from random import Random

from cliniccore import gp
from cliniccore.errors import InputError, nearest
from cliniccore.sim.layout import FEATURES
from consultseq.problem.hospital import Hospital
from consultseq.problem.policy import ORDERS, Policy

RULES = ("FCFS", "EST", *ORDERS)
PAPER_RULES = {
    "I": "*(-(WB, AT), TY)",
    "II": "max(AT, *(AT, +(ST, eq(WH, TY))))",
    "III": "-(beta, TY)",
    "IV": "eq(TY, le(+(/(0, gt(AR, -(TY, TY))), -(ST, WH)), TY))",
}

_OPERATORS = "add sub mul div_or_keep max min eq le ge lt gt and or"
_PAPER_TERMINALS = {
    "TY": "queue",
    "WB": "waited_before",
    "WH": "waited_here",
    "ST": "same_as_last",
    "AT": "mean_service",
    "AR": "joined",
    "TW": "queue_length",
    "P": "position",
}
_ORDER_FORMULAS: dict[tuple[int, ...], str] = {
    (0, 1, 2): "TY",
    (0, 2, 1): "TY*(2.5 - TY)",
    (1, 0, 2): "TY*(TY - 1.5)",
    (1, 2, 0): "TY*(TY - 2.5)",
    (2, 0, 1): "TY*(1.5 - TY)",
    (2, 1, 0): "2 - TY",
}


def language(hospital: Hospital, policy: Policy, *, paper: bool = False) -> gp.Language:
    """The paper's 13 operators, 8 terminals and 4 constants; and, unless ``paper``, ours."""
    terminals = _PAPER_TERMINALS | ({} if paper else {"UA": "until_appointment", "NOW": "clock"})
    slots = {name: FEATURES.index(feature) for name, feature in terminals.items()}
    if not paper:  # station 0 is the doctors'
        slots |= {f"B{k}": len(FEATURES) + k for k in range(1, len(hospital.rooms) + 1)}
    fixed = {"zero": 0, "one": 1, "alpha": policy.weights[0], "beta": policy.weights[1]}
    numbers = {name: _Always(value) for name, value in fixed.items()}
    return gp.Language(
        _OPERATORS.split(),
        dict.fromkeys(slots, ()),
        numbers if paper else {"small": lambda rng: rng.randint(0, 3), "large": _minutes},
        slots,
    )


@dataclass(frozen=True)
class _Always:
    value: float

    def __call__(self, _: Random) -> float:
        return self.value


def _minutes(rng: Random) -> float:
    return rng.randrange(5, 65, 5)


def as_tree(rule: str, hospital: Hospital, policy: Policy) -> gp.Tree:
    """A stock rule's name, or a formula."""
    a, b, c = policy.weights
    stock = {name: _ORDER_FORMULAS[order] for name, order in ORDERS.items()} | {
        "fcfs": "AR",
        "est": f"AT*(eq(TY, 0)*{b + c:.9f} + eq(TY, 1)*{a + c:.9f} + eq(TY, 2)*{a + b:.9f})",
    }
    key = "".join(rule.split()).casefold()
    names = ("alpha", "beta", "gamma", "\u03b1", "\u03b2", "\u03b3")
    constants = dict(zip(names, policy.weights * 2, strict=True))
    try:
        return gp.parse(stock.get(key, rule), language(hospital, policy), constants)
    except InputError:
        if len(key) < 50 and (guess := nearest(key, RULES, cutoff=0.75)):
            raise InputError(f"unknown rule {rule!r}. Did you mean {guess!r}?") from None
        raise
