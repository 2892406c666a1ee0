"""A schedule: the times and classes that any kind of rule comes to in a clinic."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from apptrules.engine import universal
from apptrules.engine.formulas import Formula
from apptrules.engine.manual_rules import by_own_name, is_manual, rule_times
from apptrules.engine.score import Score
from apptrules.problem.clinic import Clinic
from apptrules.problem.times import Order, checked_order, checked_times
from cliniccore.jit import Floats

Rule: TypeAlias = "str | Formula | Sequence[float | str] | Floats | Score"
_FAR_PAST_CLOSING = 60  # minutes
_PILE = 3  # last appointments at one time, which a formula seldom means


@dataclass(frozen=True)
class Schedule:
    name: str
    times: Floats
    order: Order
    notices: tuple[str, ...] = ()


def as_schedule(
    clinic: Clinic, rule: Rule, order: Sequence[str] | None = None, name: str | None = None
) -> Schedule:
    if isinstance(rule, Score) and hasattr(rule, "formula"):  # an evolved rule suits any clinic
        return as_schedule(clinic, rule.formula, order, name or rule.name)
    if isinstance(rule, Score):
        return as_schedule(clinic, rule.times, order or rule.order, name or rule.name)
    if isinstance(rule, str) and rule.strip().upper() == universal.NAME:
        rule = universal.UNIVERSAL
    if isinstance(rule, universal.Universal):
        times, notices = np.array(rule.times(clinic)), universal.range_notices(clinic)
        return Schedule(
            name or universal.NAME, times, checked_order(clinic, order), notices + _piled_up(times)
        )
    if isinstance(rule, str | Formula):
        name, rule = name or str(rule).strip(), by_own_name(str(rule))
        times = rule_times(clinic, rule)
        notices = () if is_manual(rule) else _piled_up(times)
        return Schedule(name, times, checked_order(clinic, order), notices)
    times = checked_times(clinic, list(rule))
    return Schedule(
        name or "your times", times, checked_order(clinic, order), _far_out(clinic, times)
    )


def _far_out(clinic: Clinic, times: Floats) -> tuple[str, ...]:
    if not (late := int((times > clinic.session_minutes + _FAR_PAST_CLOSING).sum())):
        return ()
    return (
        f"The session ends at minute {clinic.session_minutes:g}, and {late} of the times are over "
        f"an hour later, up to minute {times[-1]:g}. Times are minutes from opening. For clock "
        'times, set opens, and write them like "09:30".',
    )


def _piled_up(times: Floats) -> tuple[str, ...]:
    if (together := int((times == times[-1]).sum())) < _PILE:
        return ()
    return (
        f"The formula books the last {together} patients all at minute {times[-1]:.0f}, as it does "
        "when its times fall or pass closing. It may not suit this clinic, so try optimise.",
    )
