"""What a check says of an answer, and the tests that several checks share."""

import html
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

from cliniccore.errors import shown

RIGHT, WRONG, UNANSWERED = "right", "not right yet", "not answered yet"
_COLOURS = {RIGHT: "#009e73", WRONG: "#d55e00", UNANSWERED: "#8a8a8a"}

# A check gives what there is to learn from a right answer, or raises `NotYet`.
Checks: TypeAlias = Mapping[str, Callable[[Any], str]]


class NotYet(Exception):
    """The answer is wrong. The message is a hint, which does not give the answer away."""


@dataclass(frozen=True, repr=False)
class Verdict:
    """``state`` is ``right``, ``not right yet`` or ``not answered yet``. It is true if right."""

    exercise: str
    state: str
    remark: str

    def __bool__(self) -> bool:
        return self.state == RIGHT

    def __repr__(self) -> str:
        return f"Exercise {self.exercise} is {self.state}. {self.remark}"

    def _repr_html_(self) -> str:
        style = f"border-left: 4px solid {_COLOURS[self.state]}; padding-left: .6em"
        return f'<p style="{style}">{html.escape(repr(self))}</p>'


def require(holds: Any, hint: str) -> None:
    if not holds:
        raise NotYet(hint)


def number(answer: Any) -> float:
    is_number = isinstance(answer, Real) and not isinstance(answer, bool) and math.isfinite(answer)
    require(is_number, f"It should be one number, and not {shown(answer)}.")
    return float(answer)


def near(
    answer: Any, right: float, within: float, hint: str, slips: Mapping[float, str] | None = None
) -> None:
    """``slips`` are the answers that common mistakes give, each with a hint of its own."""
    value = number(answer)
    if abs(value - right) > within:
        own = (words for slip, words in (slips or {}).items() if abs(value - slip) <= within)
        raise NotYet(next(own, hint))


def function(answer: Any) -> Callable[..., Any]:
    """An error in the student's own code is left to show its traceback."""
    require(callable(answer), "Give the function itself, without calling it.")
    return answer
