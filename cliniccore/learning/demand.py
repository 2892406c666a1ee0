"""Who comes: the opening hours, the template, no-shows, lateness and walk-ins."""

import math
from typing import Any

import numpy as np
import pandas as pd

from cliniccore.clock import DAY
from cliniccore.learning.findings import Notes
from cliniccore.learning.lengths import rounded, values_of
from cliniccore.learning.staffing import clock
from cliniccore.logs.history import History, weekday_of
from cliniccore.logs.outcomes import Outcome
from cliniccore.sim import Distribution
from cliniccore.spans import Span
from cliniccore.wording import counted

_QUARTER = 15
_FINISHED = 0.95  # of the days, by the closing time that is assumed
_DIFFERENT, _LEAST_OF_A_TYPE = 3, 50  # standard errors; and visits
_STRAY_WALK_INS = 0.02  # of a type's visits; so few with no appointment have only lost it
_FAR, _NORMAL_ENOUGH = 6, 0.06
_SAME_EVERY_DAY, _WEEKDAYS_DIFFER, _OPENINGS_DIFFER = 0.93, 1.3, 90


def opening_hours(history: History, closes: float | None, notes: Notes) -> Span:
    """Minutes after midnight."""
    if history.never_closes:
        notes.found("opens", "hours", "the clinic never closes", len(history.days))
        return 0, DAY
    steps, visits = history.steps[history.steps["sound"]], history.visits
    daily = steps.groupby("day").agg(first=("start", "min"), last=("release", "max"))
    booked = visits.groupby("day")["appointment"].agg(["min", "max"]).median()
    earliest = np.fmin(daily["first"].quantile(0.1) + history.resolution / 2, booked["min"])
    opens = max(5 * math.floor(earliest / 5), 0)
    came = visits[visits["appointment"].isna()].groupby("day")["arrival"].max().quantile(0.9)
    last = np.nanmax([daily["last"].quantile(_FINISHED), booked["max"] + 1, came])
    notes.found("opens", "opening", f"work starts at {clock(opens)}", len(daily))
    if closes is None:
        closes = min(_QUARTER * math.ceil(last / _QUARTER), opens + DAY)
        notes.found("closes", "closing", f"19 days in 20 have ended by {clock(closes)}", len(daily))
        notes.limits.append(
            f"A log does not say when the clinic should close. It is set to {clock(closes)}, by "
            "which 19 days in 20 have ended; set closes if overtime starts at another time."
        )
    else:
        closes = opens + ((closes - opens) % DAY or DAY)
    _note_unlike_days(history, daily["first"], notes)
    return float(opens), float(closes)


def _note_unlike_days(history: History, first: pd.Series, notes: Notes) -> None:
    counts = history.visits.groupby("day").size()
    by_weekday = (
        counts.groupby(weekday_of(counts.index)).agg(["mean", "size"]).query("size >= 4")["mean"]
    )
    if first.quantile(0.8) - first.quantile(0.2) > _OPENINGS_DIFFER:
        notes.notices.append(
            "The days start at very different times, and one clinic file is one kind of day. Learn "
            "each kind apart, with only or weekdays."
        )
    elif (
        history.dated
        and len(by_weekday) > 1
        and by_weekday.max() > _WEEKDAYS_DIFFER * by_weekday.min()
    ):
        notes.notices.append(
            f"The busiest weekday has {by_weekday.max():.0f} visits and the quietest "
            f"{by_weekday.min():.0f}. The model is of an average day; weekdays learns some apart."
        )


def by_type(values: pd.Series, types: pd.Series) -> bool:
    """Whether some type's mean is clearly unlike the others'."""
    groups = values.groupby(types).agg(["mean", "size"]).query(f"size >= {_LEAST_OF_A_TYPE}")
    errors = values.std() * np.sqrt(np.maximum(1 / groups["size"] - 1 / max(len(values), 1), 1e-12))
    return len(groups) > 1 and bool(
        ((groups["mean"] - values.mean()).abs() > _DIFFERENT * errors).any()
    )


class Demand:
    """``settings`` are the clinic's keys, and ``types`` each type's."""

    def __init__(self, history: History, hours: Span, notes: Notes) -> None:
        self._history, self._hours, self._notes = history, hours, notes
        self.settings: dict[str, Any] = {}
        self.types: list[dict[str, Any]] = [{} for _ in history.type_names]
        visits = history.visits
        self._booked = booked = visits[visits["appointment"].notna()]
        for code, count in booked["type"].value_counts().items():
            self.types[code]["share"] = round(count / len(booked), 4)
            self._note(code, "share", f"{count / len(booked):.1%} of the booked patients", count)
        if len(booked):
            most = self.types[booked["type"].value_counts().index[0]]
            most["share"] = round(
                most["share"] + 1 - sum(own.get("share", 0) for own in self.types), 4
            )
            self._no_shows()
            self._lateness()
        self._walk_ins()

    def _note(self, kind: int | None, key: str, words: str, count: int) -> None:
        about = "all types" if kind is None else self._history.type_names[kind]
        self._notes.found(key if kind is None else (key, kind), about, words, count)

    def _each(self, values: pd.Series) -> list[tuple[int | None, dict[str, Any], pd.Series]]:
        """The clinic's own values, and each type's if they differ."""
        types = self._booked["type"].reindex(values.index)
        groups = values.groupby(types) if by_type(values, types) else ()
        own = [(int(k), self.types[k], part) for k, part in groups if len(part) >= _LEAST_OF_A_TYPE]
        return [(None, self.settings, values), *own]

    def _no_shows(self) -> None:
        missed = (self._booked["outcome"] == Outcome.NO_SHOW).astype(float)
        if not missed.any():
            self._notes.limits.append(
                "The log has no no-shows. If it only leaves them out, the template is too thin: "
                "add them, and set no_show."
            )
            return
        for kind, settings, own in self._each(missed):
            settings["no_show"] = min(round(own.mean(), 4), 0.99)
            self._note(
                kind, "no_show", f"{own.mean():.1%} of booked patients do not come", len(own)
            )

    def _lateness(self) -> None:
        late = (self._booked["arrival"] - self._booked["appointment"]).dropna()
        if len(late) < 2:
            return
        lower, upper = late.quantile([0.25, 0.75])
        reach = max(_FAR * (upper - lower), 60)
        for kind, settings, own in self._each(late[late.between(lower - reach, upper + reach)]):
            # A type that is always on time must say so, or it would take the clinic's lateness.
            if kind is not None or own.abs().max() > 0:
                settings["lateness"] = _signed(own.to_numpy(), self._history.resolution)
                way = "early" if own.mean() < 0 else "late"
                self._note(
                    kind,
                    "lateness",
                    f"they come {abs(own.mean()):.1f} minutes {way} on average, give or take "
                    f"{own.std():.1f}",
                    len(own),
                )

    def _walk_ins(self) -> None:
        history, (opens, closes) = self._history, self._hours
        visits = history.visits
        walking = visits[visits["appointment"].isna() & (visits["outcome"] != Outcome.NO_SHOW)]
        first = history.steps.groupby("visit")["start"].min().reindex(walking.index)
        times = walking["arrival"].fillna(first).dropna()
        for kind, own in times.groupby(walking["type"]):
            if len(own) < _STRAY_WALK_INS * (visits["type"] == kind).sum():
                continue
            # Of n random times, the last is about one n-th short of the end.
            last = own.quantile(1 - min(5 / len(own), 0.01)) if len(own) > 200 else own.max()
            until = min(max(_QUARTER * math.ceil((last - 1) / _QUARTER), opens + _QUARTER), closes)
            edges = np.array([*np.arange(opens, until, 60), until])
            counts = np.histogram(own.clip(opens, until), edges)[0]
            hours = np.diff(edges) / 60 * len(history.days)
            expected = len(own) * hours / hours.sum()
            steady = ((counts - expected) ** 2 / expected).sum() < len(counts) + 2 * math.sqrt(
                2 * len(counts)
            )
            rates = [len(own) / hours.sum()] if steady else (counts / hours).tolist()
            self.types[kind]["walk_ins_per_hour"] = [*map(rounded, rates)]
            self.types[kind] |= {"walk_ins_until": clock(until)} if until < closes else {}
            pace = "at a steady rate" if steady else "at a rate that changes by the hour"
            self._note(
                kind,
                "walk_ins_per_hour",
                f"{len(own) / len(history.days):.1f} walk in a day, {pace}",
                len(own),
            )

    def template(self, lists: int) -> list[tuple[float, int, int]]:
        """Each appointment's time, type and physician: those of most days, or of a typical one."""
        booked, days = self._booked, len(self._history.days)
        booked = booked[
            (booked["appointment"] >= self._hours[0]) & (booked["appointment"] < self._hours[1])
        ]
        if booked.empty:
            return []
        keys = ["appointment", "type"]
        daily = booked.groupby([*keys, "day"]).size()
        # A slot is usual if more than half the days have it, and so for a second at the same time.
        ranked = daily.sort_values(ascending=False)
        usual = ranked[ranked.groupby(keys).cumcount() == days // 2].droplevel("day")
        kept = np.minimum(
            daily.droplevel("day"), usual.reindex(daily.droplevel("day").index, fill_value=0)
        )
        if kept.sum() < _SAME_EVERY_DAY * max(len(booked), usual.sum() * days):
            own = booked[booked["day"] == _typical_day(booked)].sort_values(keys)
            words = f"the days differ, so it is one typical day's {len(own)} appointments"
            self._notes.found("template", "template", words, days)
            who = own["physician"].tolist() if lists else [-1] * len(own)
            return [*zip(own["appointment"].tolist(), own["type"].tolist(), who, strict=True)]
        words = f"{counted(int(usual.sum()), 'appointment')} recur on most days"
        self._notes.found("template", "template", words, days)
        known = booked[booked["physician"] >= 0].groupby([*keys, "physician"]).size()
        slots = []
        for (time, kind), count in usual.sort_index().items():
            seen = known[time, kind].to_dict() if lists and (time, kind) in known else {}
            each = sum(seen.values()) / count
            for _ in range(count):
                who = max(seen, key=seen.__getitem__, default=-1)
                seen |= {who: seen[who] - each} if seen else {}
                slots.append((float(time), int(kind), int(who)))
        return slots


def _typical_day(booked: pd.DataFrame) -> int:
    """The one nearest the average: in all, by type, by physician and type, and by hour."""
    groups = (
        [0 * booked["type"]],
        [booked["type"]],
        [booked["physician"], booked["type"]],
        [booked["appointment"] // 60],
    )
    distance: Any = 0
    for columns in groups:
        counts = booked.groupby([booked["day"].rename("on"), *columns]).size()
        table = counts.unstack([*range(1, len(columns) + 1)], fill_value=0)
        distance += ((table - table.mean()) ** 2).sum(axis=1)
    return int(distance.idxmin())


def _signed(minutes: Any, resolution: float) -> Distribution:
    from scipy.stats import norm

    mean, sd = float(minutes.mean()), float(minutes.std())
    if sd < resolution / 2:
        return Distribution(distribution="fixed", value=round(mean, 2))
    values, counts = np.unique(minutes, return_counts=True)
    distance = np.abs(
        counts.cumsum() / len(minutes) - norm.cdf(values + resolution / 2, mean, sd)
    ).max()
    if distance > _NORMAL_ENOUGH and len(minutes) >= _LEAST_OF_A_TYPE:
        return values_of(minutes)
    return Distribution(distribution="normal", mean=round(mean, 2), sd=round(sd, 2))
