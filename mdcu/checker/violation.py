"""What the checker reports."""

from collections.abc import Iterator
from dataclasses import dataclass

Faults = Iterator[tuple[str, str]]  # the rule, and what is wrong


@dataclass(frozen=True)
class Violation:
    """A broken rule: its short name, the patients involved, and what is wrong in words."""

    rule: str
    patients: tuple[str, ...]
    message: str

    def __str__(self) -> str:
        return self.message
