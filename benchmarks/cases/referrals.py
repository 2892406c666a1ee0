"""Synthetic demand for a unit of 12 chairs and 3 nurses: single days, and quarters of referrals."""

import datetime as dt
from pathlib import Path

import numpy as np

import mdcu

MINUTES = np.array([30, 60, 120, 180, 240, 300, 360])  # set-up and finishing included
AVERAGE_DAY = np.array([18, 10, 9, 7, 6, 2, 1])
SHARES = AVERAGE_DAY / AVERAGE_DAY.sum()
SETUP, FINISH, SPREAD = 10, 5, 6  # the last is of a day's visits, which so range from 40 to 65
FIRST_DAY, EARLIER = dt.date(2027, 1, 4), dt.date(2026, 9, 28)
DAY = mdcu.Unit(chairs=12, nurses=3, same_nurse=False, days=1, opens="08:00", closes="18:00")
QUARTER = DAY.replace(days=91, start_date=FIRST_DAY, closed=["sat", "sun"], open_ended=True)
URGENT, COURSES, CANCELLED = 0.15, 0.2, 0.05  # of the referrals
_COURSES = ((4, 7), (3, 14), (2, 21))  # visits, and the days between them
_RUN_UP = 7  # days of referrals before the first day


def visit(name: str, minutes: int, **rules: object) -> mdcu.Patient:
    return mdcu.Patient(name, int(minutes) - SETUP - FINISH, SETUP, FINISH, **rules)  # type: ignore[arg-type]


def average_day() -> list[mdcu.Patient]:
    return [visit(f"F{k}", minutes) for k, minutes in enumerate(np.repeat(MINUTES, AVERAGE_DAY))]


def day(rng: np.random.Generator, *, same_mix: bool) -> list[mdcu.Patient]:
    """The average day's mix scaled up or down; or else each visit drawn from it by itself."""
    count = int(np.clip(round(rng.normal(AVERAGE_DAY.sum(), SPREAD)), 40, 65))
    shares = (np.arange(count) + rng.random()) / count if same_mix else rng.random(count)
    lengths = rng.permutation(MINUTES[np.searchsorted(SHARES.cumsum()[:-1], shares)])
    return [visit(f"S{k}", minutes) for k, minutes in enumerate(lengths)]


def quarter(seed: int, load: float = 0.9, start: dt.date = FIRST_DAY) -> mdcu.History:
    """Once the courses have built up, those who do not cancel need ``load`` of the chairs' time.

    An urgent referral is due within two working days. Any other can begin after three days, and is
    due within a fortnight.
    """
    rng, patients, cancelled = (
        np.random.default_rng(seed),
        list[mdcu.Patient](),
        dict[str, dt.date](),
    )
    visits_each = 1 + COURSES * (np.mean([visits for visits, _ in _COURSES]) - 1)
    rate = load * DAY.places * DAY.open_minutes / (SHARES @ MINUTES * visits_each * (1 - CANCELLED))
    for date in (start + dt.timedelta(days) for days in range(-_RUN_UP, QUARTER.days)):
        for _ in range(rng.poisson(rate) if date.weekday() < 5 else 0):
            kind, name = rng.random(), f"S{len(patients) + 1:04}"
            first, due = (date + dt.timedelta(days) for days in (3, 14))
            if kind < URGENT:
                first, due = (np.busday_offset(date, days).astype(dt.date) for days in (1, 2))
            visits, gap = _COURSES[rng.integers(len(_COURSES))] if kind > 1 - COURSES else (1, ())
            minutes, heard = (
                rng.choice(MINUTES, p=SHARES),
                date + dt.timedelta(int(rng.integers(1, 4))),
            )
            if due >= start:
                patients.append(
                    visit(
                        name,
                        minutes,
                        requested=date,
                        earliest=first,
                        due=due,
                        visits=visits,
                        gap_days=gap,
                    )
                )
                cancelled |= {name: min(heard, first)} if rng.random() < CANCELLED else {}
    return mdcu.History(mdcu.Waitlist(tuple(patients)), cancelled)


def write_example(folder: Path) -> None:
    """The two histories of the bundled example ``referral-quarter``."""
    for name, seed, start in (("earlier", 1, EARLIER), ("referrals", 2, FIRST_DAY)):
        history = quarter(seed, start=start)
        frame = history.waitlist.to_frame().convert_dtypes()
        frame["cancelled"] = frame["patient"].map(history.cancelled)
        frame.to_csv(folder / f"{name}.csv", index=False)


if __name__ == "__main__":
    write_example(Path(__file__).parents[2] / "clinicopt/examples/referral-quarter")
