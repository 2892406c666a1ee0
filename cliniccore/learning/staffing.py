"""A clinic's physicians, resources, shifts and breaks, from its queues."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from cliniccore.clinic.staff import PHYSICIAN
from cliniccore.clock import DAY, format_clock
from cliniccore.learning.duty import Absence, absences, head_count
from cliniccore.learning.findings import Notes
from cliniccore.learning.queues import Queue, Station
from cliniccore.logs.history import History
from cliniccore.spans import Span
from cliniccore.wording import counted

_UNSURE = 10  # minutes at either end of a break, in which nobody waited
_LEAST_CASES, _OVERTAKEN, _USUALLY = 20, 0.05, 0.9
# Minutes, from which a shift that nobody waited for is believed.
_LATER_THAN_COLLEAGUES, _EARLIER_THAN_COLLEAGUES = 45, 90


def clock(minutes: float) -> str:
    return format_clock(minutes if minutes == DAY else minutes % DAY)


def have_own_lists(queue: Queue, count: int, visits: pd.DataFrame) -> tuple[bool, int]:
    """Whether booked patients wait while a colleague is free; or, if few wait, whether an
    appointment's time decides its physician. Also the number of cases looked at."""
    steps = queue.steps
    booked = visits["appointment"].reindex(steps["visit"]).notna().to_numpy()
    first = ~steps["visit"].duplicated().to_numpy() & booked & ~np.isnan(queue.ready)
    # If an idle colleague saw a later patient at once, whoever was passed has their own.
    was_idle = steps["start"] - _last_release(steps) > queue.tolerance
    at_once = np.sort(queue.start[~queue.waited & ~np.isnan(queue.ready) & was_idle.to_numpy()])
    waiting = first & (queue.start - queue.ready > 2 * queue.tolerance + 2)
    passed = np.searchsorted(at_once, queue.start - queue.tolerance) > np.searchsorted(
        at_once, queue.ready + queue.tolerance
    )
    if waiting.sum() >= _LEAST_CASES and passed[waiting].mean() > _OVERTAKEN:
        return True, int(waiting.sum())
    own = visits[(visits["physician"] >= 0) & visits["appointment"].notna()]
    slots = own.groupby(["appointment", "type", "physician"]).size() / own["day"].nunique()
    regular = slots[slots >= 0.6].sum() / max(slots.sum(), 1e-9)
    return count > 1 and waiting.sum() < _LEAST_CASES and regular > _USUALLY, len(own)


def _last_release(steps: pd.DataFrame) -> pd.Series:
    """When each step's physician finished with their patient before, on that day."""
    return (
        steps.sort_values("start").groupby(["day", "who"])["release"].shift().reindex(steps.index)
    )


class Staffing:
    """``settings`` are the clinic's keys. ``away`` has the absences of each station's members."""

    def __init__(
        self,
        history: History,
        queues: Mapping[Station, Queue],
        physicians: list[str] | int,
        hours: Span,
        notes: Notes,
    ) -> None:
        self._notes, self._hours, self._days = notes, hours, history.days
        self.settings: dict[str, Any] = {"resources": [], "shifts": [], "breaks": []}
        self.away: dict[Station, list[Absence]] = {}
        self.never_short: set[str] = set()
        names = physicians if isinstance(physicians, list) else []
        for code, resource in enumerate(history.resource_names):
            own = {who: queue for (r, who), queue in queues.items() if r == code}
            if not own:
                continue
            if min(own) >= 0:
                count = len(names) if names else max(own) + 1
                away = [
                    absences(own[k], 1, self._days, hours)[0] if k in own else []
                    for k in range(count)
                ]
                away = _beside_colleagues(away, hours)
                self.settings["physicians"] = names or count
            else:
                count, away = self._pool(resource, own[min(own)], names)
            if resource != PHYSICIAN and PHYSICIAN in history.resource_names:
                away = [self._without_lulls(resource, member) for member in away]
            for who in own:
                self.away[code, who] = away[who] if who >= 0 else [*chain(*away)]
            self._add_hours(
                resource, away, names if resource == PHYSICIAN and len(names) == count else []
            )

    def _pool(
        self, resource: str, queue: Queue, names: list[str]
    ) -> tuple[int, list[list[Absence]]]:
        count, binding = head_count(queue)
        named = (
            resource == PHYSICIAN and bool(names) and (queue.steps["who"] >= 0).mean() > _USUALLY
        )
        count = min(count, len(names)) if named else count
        words = (
            f"{count} on duty at the busiest times"
            if binding
            else f"at least {count}; the log shows no queue"
        )
        self._notes.found(("count", resource), resource, words, len(queue.start))
        if not binding:
            self.never_short.add(resource)
        if resource == PHYSICIAN:
            self.settings |= {
                "physicians": names if len(names) == count else count,
                "pooled": count > 1,
            }
        else:
            self.settings["resources"].append({"name": resource, "count": count})
        away = absences(queue, count, self._days, self._hours) if binding else [[]] * count
        # A pool's first member has nobody to wait for at the day's two ends, and stays to the last.
        away[0] = [
            a for a in away[0] if a.end < self._hours[1] and (a.days or a.begin > self._hours[0])
        ]
        return count, _by_person(away, queue) if named and count == len(names) else away

    def _without_lulls(self, resource: str, away: list[Absence]) -> list[Absence]:
        """A physician's lull is guessed to be a break. The others' follow from that, or its gap."""
        for lull in (one for one in away if not one.days):
            self._notes.limits.append(
                f"Nothing started at {resource} from {clock(lull.begin)} to {clock(lull.end)}, but "
                "nobody waited. It is not taken as a break; add one if it is."
            )
        return [one for one in away if one.days]

    def _add_hours(self, resource: str, away: list[list[Absence]], names: list[str]) -> None:
        (opens, closes), rows = (
            self._hours,
            defaultdict[tuple[Any, ...], list[tuple[int, Absence]]](list),
        )
        for number, own in enumerate(away, start=1):
            late = [one for one in own if one.begin <= opens and one.end < closes]
            early = [one for one in own if one.end >= closes and one.begin > opens]
            if late or early:
                begin, end = late[0].end if late else opens, early[0].begin if early else closes
                rows["shifts", begin, end].append((number, max(late + early, key=lambda a: a.days)))
            for one in own:
                if opens < one.begin and one.end < closes:
                    rows["breaks", one.begin, one.end].append((number, one))
        for (key, begin, end), members in rows.items():
            everyone = len(members) == len(away)
            for number, absence in members[: 1 if everyone else None]:
                who: dict[str, Any] = {"name": names[number - 1]} if names else {"number": number}
                label = resource if everyone else who.get("name", f"{resource} {number}")
                self.settings[key].append(
                    {
                        "resource": resource,
                        **({} if everyone else who),
                        "start": clock(begin),
                        "end": clock(end),
                    }
                )
                basis = _basis(absence, key == "breaks", len(self._days))
                what = f"{'on duty' if key == 'shifts' else 'away'} {clock(begin)} to {clock(end)}"
                self._notes.found(
                    (key, len(self.settings[key]) - 1), label, f"{what}; {basis}", len(self._days)
                )


def _by_person(away: list[list[Absence]], queue: Queue) -> list[list[Absence]]:
    """Each of a pool's absences goes to whoever starts fewest steps in it, and is not away yet."""
    steps, persons = queue.steps, [list[Absence]() for _ in away]
    for one in sorted(chain(*away), key=lambda one: one.begin - one.end):
        during = steps["who"][steps["start"].between(one.begin, one.end, "neither")]
        ranks = [
            (
                any(max(a.begin, one.begin) < min(a.end, one.end) for a in own),
                int((during == k).sum()),
                k,
            )
            for k, own in enumerate(persons)
        ]
        persons[min(ranks)[-1]].append(one)
    return [*map(sorted, persons)]


def _basis(absence: Absence, is_break: bool, days: int) -> str:
    if not absence.days:
        return "a guess from a lull on every day, in which nobody waited"
    words = f"patients waited during the absence on {absence.days} of {counted(days, 'day')}"
    first, last = absence.waited
    if is_break and max(first - absence.begin, absence.end - last) >= _UNSURE:
        words += f", but only from {clock(first)} to {clock(last)}, so it may be shorter"
    return words


def _beside_colleagues(away: list[list[Absence]], hours: Span) -> list[list[Absence]]:
    """A lull at either end of the day is a shorter shift only if colleagues are at work in it."""
    begins = [max((a.end for a in own if a.begin <= hours[0]), default=hours[0]) for own in away]
    ends = [min((a.begin for a in own if a.end >= hours[1]), default=hours[1]) for own in away]

    def stands(absence: Absence) -> bool:
        if absence.begin <= hours[0]:
            return bool(absence.days) or absence.end >= min(begins) + _LATER_THAN_COLLEAGUES
        return absence.end < hours[1] or absence.begin <= max(ends) - _EARLIER_THAN_COLLEAGUES

    return [[*filter(stands, own)] for own in away]
