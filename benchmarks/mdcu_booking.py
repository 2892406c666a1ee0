"""Booking one patient at a time: single days, quarters of referrals, and the speed of offers."""

import argparse
import time
from collections.abc import Sequence
from dataclasses import replace
from statistics import mean

import numpy as np

import mdcu
from benchmarks.baselines.one_day_booking import booked_simply
from benchmarks.cases import referrals
from benchmarks.cases.referrals import DAY, EARLIER, QUARTER
from benchmarks.mdcu_real import case
from cliniccore.statistics import mean_estimate

DAYS, DAYS_IN_HINDSIGHT, QUARTERS, OFFERS, BOOKINGS = 1_000, 100, 5, 200, 5_000
_HINDSIGHT_SECONDS = 0.5


def by_diary(patients: Sequence[mdcu.Patient], forecast: Sequence[mdcu.Patient]) -> tuple[int, int]:
    """The patients turned away, and the most chairs in use."""
    diary = mdcu.Diary(DAY, forecast)
    for patient in patients:
        if offers := diary.offer(patient, 1):
            diary.book(offers[0])
    booked = diary.plan().appointments
    peak = max(sum(b.start <= a.start < b.end for b in booked) for a in booked)
    return len(patients) - len(booked), peak


def in_hindsight(patients: Sequence[mdcu.Patient]) -> tuple[int, int]:
    """Proven limits: no plan turns away fewer, and none that books everyone has a lower peak."""
    minutes = sum((p.infusion_minutes or 0) + referrals.SETUP + referrals.FINISH for p in patients)
    for chairs in range(min(int(minutes // DAY.open_minutes), DAY.chairs), DAY.chairs + 1):
        plan = mdcu.solve(
            DAY.replace(chairs=chairs), patients, time_limit=_HINDSIGHT_SECONDS, balance=()
        )
        if plan.bound == len(patients):
            break
    return len(patients) - (plan.bound or 0), chairs


def days() -> None:
    for same_mix in (True, False):
        rng = np.random.default_rng(0)
        drawn = [referrals.day(rng, same_mix=same_mix) for _ in range(DAYS)]
        found = {
            "first free slot": [booked_simply(DAY, day, levelling=False) for day in drawn],
            "levelling": [booked_simply(DAY, day, levelling=True) for day in drawn],
            "diary, no forecast": [by_diary(day, ()) for day in drawn],
            "diary": [by_diary(day, referrals.average_day()) for day in drawn],
        }
        for name, own in found.items():
            away, peak = np.transpose(own)
            fewer = mean_estimate(np.transpose(found["levelling"])[0] - away)
            print(
                f"same mix {same_mix}, {name}: {away.mean():.3f} turned away ({fewer} fewer than "
                f"levelling), peak {peak.mean():.2f}",
                flush=True,
            )
        best = np.array([in_hindsight(day) for day in drawn[:DAYS_IN_HINDSIGHT]])
        above = np.array(found["diary"][:DAYS_IN_HINDSIGHT]) - best
        print(
            f"  hindsight {best.mean(axis=0)}; the diary is above it by {above.mean(axis=0)}, at "
            f"most {above.max(axis=0)}"
        )


def quarters() -> None:
    found = []
    for seed in range(QUARTERS):
        history, earlier = referrals.quarter(10 + seed), referrals.quarter(20 + seed, start=EARLIER)
        found.append(mdcu.replay(QUARTER, history, earlier=earlier, time_limit=40))
        print(found[-1], flush=True)
    for name in ("template", "diary"):
        print(name, "closes", [f"{replay.gap_closed(name):.0%}" for replay in found])
    for k, first in enumerate(found[0].outcomes):
        figures = [name for name in vars(first) if name != "policy"]
        print(
            first.policy,
            {n: round(mean(getattr(r.outcomes[k], n) for r in found), 2) for n in figures},
        )


def speed() -> None:
    """Beside `replan`, which is the other way to add one patient."""
    unit, patients = case("chains", same_nurse=True, times=3)
    patients = [replace(p, due=None) for p in patients]
    diary, booked, waiting = mdcu.Diary(unit, patients), 0, iter(patients)
    while booked < BOOKINGS:
        if offers := diary.offer(next(waiting), 1):
            diary.book(offers[0])
            booked += len(offers[0].appointments)
    rest = list(waiting)
    for kind, own in (
        ("visit", [p for p in rest if not p.regimen]),
        ("course", [p for p in rest if p.regimen]),
    ):
        seconds = []
        for patient in own[:OFFERS]:
            began = time.perf_counter()
            offers = diary.offer(patient)
            seconds.append(time.perf_counter() - began)
            if offers and len(seconds) % 10 == 0:  # so that the days' prices keep changing
                diary.book(offers[0])
        print(
            f"{kind}: median {1e3 * np.median(seconds):.1f} ms, longest {1e3 * max(seconds):.1f} ms"
        )
    plan = diary.plan()
    mended = mdcu.replan(unit, plan.waitlist, plan, add=rest[-1:], lock=True)
    print(f"replan: {1e3 * mended.seconds:.0f} ms, among {len(plan.appointments):,} bookings")


def main() -> None:
    parts = {"days": days, "quarters": quarters, "speed": speed}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parts[parser.parse_args().part]()


if __name__ == "__main__":
    main()
