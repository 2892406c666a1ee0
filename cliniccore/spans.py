"""Stretches of time, as lists of (begin, end)."""

from collections.abc import Iterable
from itertools import accumulate

Span = tuple[float, float]


def merged(spans: Iterable[Span]) -> list[Span]:
    """In order, with those that touch or overlap made one."""
    found: list[Span] = []
    for begin, end in sorted(spans):
        if found and begin <= found[-1][1]:
            found[-1] = (found[-1][0], max(end, found[-1][1]))
        elif begin < end:
            found.append((begin, end))
    return found


def within(spans: Iterable[Span], first: float, last: float) -> list[Span]:
    return merged((max(begin, first), min(end, last)) for begin, end in spans)


def without(spans: Iterable[Span], gaps: Iterable[Span]) -> list[Span]:
    found, cuts = [], merged(gaps)
    for begin, end in spans:
        for start, stop in cuts:
            if start < end and stop > begin:
                found.append((begin, start))
                begin = stop
        found.append((begin, end))
    return merged(found)


def length(spans: Iterable[Span]) -> float:
    return sum(end - begin for begin, end in spans)


def under_way(spans: Iterable[Span]) -> tuple[list[float], list[int]]:
    """Each beginning and end in turn, and how many are then under way. Ends go first."""
    edges = sorted(edge for begin, end in spans for edge in ((begin, 1), (end, -1)))
    return [time for time, _ in edges], [*accumulate(step for _, step in edges)]
