"""The two errors a user can meet, and helpers for wording them."""

import difflib
import math
from collections.abc import Iterable, Sequence
from numbers import Integral, Real


class InputError(ValueError):
    """The input is faulty. The message names the place and the remedy."""


class TwoReadings(InputError):
    """A cell can be read in two ways, and an option must say which."""


class InfeasibleError(Exception):
    """The input is sound but cannot be met. The message names who or what is at fault."""


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Return the known word that ``word`` most likely misspells."""
    by_folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def unknown(kind: str, word: object, known: Iterable[str]) -> str:
    """Word an error about an unknown name, with a suggestion and the choices."""
    choices = list(known)
    guess = nearest(str(word), choices)
    hint = f" Did you mean {guess!r}?" if guess else ""
    return f"unknown {kind} {shown(word)}.{hint} Known: {listing(choices, 30) or 'none'}."


def shown(value: object) -> str:
    """Quote a user's value, cut to a length that suits a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def listing(items: Sequence[object], most: int = 10) -> str:
    """Join the first items with commas, and count the rest."""
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(str(item) for item in items[:most]) + rest


def whole_number(name: str, value: object, low: int, high: int = 2**63 - 1) -> int:
    """Validate an integer argument."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        span = f"of at least {low:,}" if high == 2**63 - 1 else f"from {low:,} to {high:,}"
        raise InputError(f"{name} is {shown(value)}; give a whole number {span}.")
    return int(value)


def real_number(name: str, value: object, low: float, high: float = math.inf) -> float:
    """Validate a finite numeric argument."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or not (math.isfinite(value) and low <= float(value) <= high)
    ):
        span = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} is {shown(value)}; give a number {span}.")
    return float(value)
