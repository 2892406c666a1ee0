"""Bars on a time axis, as plain HTML: each can be pointed at, searched for and printed.

An image could do none of that, and a plan may have hundreds of days to draw.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cliniccore.clock import DAY, format_clock
from cliniccore.plotting import tick_minutes

GREY = "#dcdfe2"


class Part(NamedTuple):
    start: float
    end: float
    kind: str


class Bar(NamedTuple):
    """``tip`` is shown on pointing at it. It takes the given one of a lane's ``levels``."""

    start: float
    end: float
    kind: str
    tip: str = ""
    label: str = ""
    parts: Sequence[Part] = ()
    level: int = 0
    levels: int = 1

    def place_of(self, part: Part) -> str:
        return _place(part.start, part.end, self.start, self.end)


@dataclass(frozen=True)
class Timeline:
    """Times are minutes after midnight if it has a ``clock``, and else minutes from opening."""

    caption: str
    lanes: Sequence[tuple[str, Sequence[Bar]]]
    start: float
    end: float
    colours: Mapping[str, str]
    clock: bool = True

    def place_of(self, bar: Bar) -> str:
        """As CSS."""
        stacked = f";top:{100 * bar.level / bar.levels:.0f}%;height:{100 / bar.levels:.0f}%"
        return _place(bar.start, bar.end, self.start, self.end) + stacked * (bar.levels > 1)

    def ticks(self) -> Iterator[tuple[float, str]]:
        """Each in per cent of the width, with its words."""
        span = max(self.end - self.start, 1)
        step = tick_minutes(span)
        for minutes in range(math.ceil(self.start / step) * step, int(self.end) + 1, step):
            words = format_clock(minutes % DAY) if self.clock else f"{minutes} min"
            yield round(100 * (minutes - self.start) / span, 2), words

    def legend(self) -> dict[str, str]:
        bars = [bar for _, own in self.lanes for bar in own]
        used = {bar.kind for bar in bars} | {part.kind for bar in bars for part in bar.parts}
        return {kind: colour for kind, colour in self.colours.items() if kind in used}


def _place(start: float, end: float, left: float, right: float) -> str:
    span = max(right - left, 1)
    return f"left:{100 * (start - left) / span:.2f}%;width:{100 * (end - start) / span:.2f}%"
