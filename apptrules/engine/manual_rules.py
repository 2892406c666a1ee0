"""The manual appointment rules of Table I."""

import inspect
import re
from collections.abc import Callable

import numpy as np

from apptrules.engine import universal
from apptrules.engine.formula_times import make_feasible
from apptrules.engine.formulas import LANGUAGE, Formula
from apptrules.problem.clinic import Clinic
from cliniccore.errors import InputError, shown, unknown, whole_number
from cliniccore.jit import Floats


# Each rule takes the patient indices i, the interval M and the standard deviation V.
def _ibfi(i: Floats, m: float, v: float) -> Floats:
    return i * m


def _two_at_the_beginning(i: Floats, m: float, v: float, *, first: float = 2) -> Floats:
    return (i - _count("first", first) + 1) * m


def _mbfi(i: Floats, m: float, v: float, *, block: float = 2) -> Floats:
    return (i - i % _count("block", block)) * m


def _offset(
    i: Floats, m: float, v: float, *, k: float | None = None, early: float = 0.15, late: float = 0.3
) -> Floats:
    turn = round(0.4 * len(i)) if k is None else k
    return i * m + np.where(i <= turn, early, late) * (i - turn) * v


def _dome(
    i: Floats,
    m: float,
    v: float,
    *,
    k1: float = 4,
    k2: float = 8,
    early: float = 0.15,
    late: float = 0.3,
    end: float = 0.05,
) -> Floats:
    rising = np.where(i <= k1, early, late) * (i - k1)
    return i * m + np.where(i <= k2, rising, -end * (i - k2)) * v


def _rule7(i: Floats, m: float, v: float, *, first: float = 2, slack: float = 0.3) -> Floats:
    return (i - _count("first", first) + 1) * (m + slack * v)


def _count(name: str, value: float) -> int:
    return whole_number(name, int(value) if value == int(value) else value, 1)


_RULES: dict[str, Callable[..., Floats]] = {
    "IBFI": _ibfi,
    "2BEG": _two_at_the_beginning,
    "MBFI": _mbfi,
    "OFFSET": _offset,
    "DOME": _dome,
    "RULE7": _rule7,
}
RULES = tuple(_RULES)
# By their letters and digits, in lower case.
_USUAL_NAMES = {
    **dict.fromkeys(("baileywelch", "baileywelsh", "welchbailey", "bailey", "baileys"), "2BEG"),
    **dict.fromkeys(("fixedinterval", "equalintervals", "individualblock", "evenspacing"), "IBFI"),
    **dict.fromkeys(("multipleblock", "twoatatime", "soriano"), "MBFI"),
    "rule7": "RULE7",
}
_KEPT_BEFORE_CLOSING = ("DOME", "RULE7")


def by_own_name(rule: str) -> str:
    """``2BEG(first=3)`` for ``Bailey-Welch(first=3)``. Any other text is returned as it is."""
    name, bracket, arguments = rule.partition("(")
    letters = re.sub(r"[\s_'\u2019\u2013-]", "", name.casefold()).removesuffix("rule")
    return _USUAL_NAMES[letters] + bracket + arguments if letters in _USUAL_NAMES else rule


def is_manual(rule: str) -> bool:
    """Whether the text is a rule's name, and not a formula."""
    word = re.fullmatch(r"\s*([A-Za-z]\w*|2BEG)\s*(\(\s*(\w+\s*=.*)?\)\s*)?", rule, re.IGNORECASE)
    return bool(word and word[1] not in LANGUAGE.variables)


def rule_times(clinic: Clinic, rule: str) -> Floats:
    """The times of a manual rule or of a formula."""
    return manual_times(clinic, rule) if is_manual(rule) else np.array(Formula(rule).times(clinic))


def manual_times(clinic: Clinic, rule: str) -> Floats:
    """The times of a rule such as ``IBFI`` or ``OFFSET(k=5)``."""
    name, _, arguments = (part.strip() for part in rule.partition("("))
    if name.upper() == universal.NAME:
        raise InputError(f"{universal.NAME} takes no parameters. Drop the brackets.")
    if name.upper() not in _RULES:
        raise InputError(unknown("rule", name, (*RULES, universal.NAME)))
    function = _RULES[name.upper()]
    known = ["interval", *list(inspect.signature(function).parameters)[3:]]
    values = {}
    for argument in filter(str.strip, arguments.removesuffix(")").split(",")):
        match = re.fullmatch(r"\s*(\w+)\s*=\s*(\d{1,6}\.?\d*|\.\d+)\s*", argument)
        if not match:
            raise InputError(f"{shown(rule)}: write parameters like {name}(interval=20).")
        if match[1] not in known:
            raise InputError(unknown(f"parameter of {name}", match[1], known))
        values[match[1]] = float(match[2])
    interval = values.pop("interval", clinic.service_mean)
    times = function(np.arange(float(clinic.patients)), interval, clinic.service_sd, **values)
    make_feasible(times, clinic.session_minutes if name.upper() in _KEPT_BEFORE_CLOSING else np.inf)
    return times
