"""The course's notebooks, and the checks of their exercises."""

import re
from importlib import import_module
from typing import Any

from cliniccore.errors import InputError, shown, unknown
from clinicopt.course.verdicts import RIGHT, UNANSWERED, WRONG, NotYet, Verdict

__all__ = ["Verdict", "check"]

_EXERCISE = re.compile(r"([1-8])\.\d+")


def check(exercise: str, answer: Any) -> Verdict:
    """Say whether an answer to one of the course's exercises is right, with a hint if it is not.

    Parameters
    ----------
    exercise
        Its number, such as ``"2.3"``.
    answer
        What the exercise asks for. ``...`` counts as no answer yet, and so does a function that
        raises ``NotImplementedError``.
    """
    if not (number := _EXERCISE.fullmatch(str(exercise))):
        raise InputError(f'{shown(exercise)} is no exercise. Give its number, such as "2.3".')
    checks = import_module(f"{__name__}.checks.lesson_{number[1]}").CHECKS
    if number[0] not in checks:
        raise InputError(unknown("exercise", number[0], checks))
    try:
        if _is_blank(answer):
            raise NotImplementedError
        return Verdict(number[0], RIGHT, checks[number[0]](answer))
    except NotImplementedError:
        return Verdict(
            number[0], UNANSWERED, "Put your answer in the cell above, and run both again."
        )
    except NotYet as hint:
        return Verdict(number[0], WRONG, str(hint))


def _is_blank(answer: Any) -> bool:
    parts = answer.values() if isinstance(answer, dict) else answer
    several = isinstance(answer, dict | list | tuple)
    return answer is ... or (several and any(part is ... for part in parts))
