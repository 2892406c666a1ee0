"""A month of a 40-bed infusion unit: quality beside the bound, time limits, and scaling.

Each run has a process of its own, so that its peak memory is its own.
"""

import argparse
import datetime as dt
import multiprocessing
import resource
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

import mdcu
from cliniccore.clock import format_clock
from mdcu.methods.warm_up import compile_kernels

CASES = ("plain", "rostered", "lengths", "everything", "chains", "tight-acuity")
ACUITY_LIMITS = {"chains": 12, "tight-acuity": 9}  # 12 is six patients of the mean acuity
REGIMENS = 24


def roster(nurses: int) -> list[mdcu.Shift]:
    """Early and late eight-hour shifts with staggered breaks; each nurse has a weekday off."""
    shifts = []
    for k in range(nurses):
        start = 8 * 60 + 120 * (k % 2)
        lunch = start + 180 + 30 * (k // 2 % 4)
        times = (start, start + 480, lunch, lunch + 30)
        clock: dict[str, Any] = dict(
            zip(("start", "end", "break_start", "break_end"), map(format_clock, times), strict=True)
        )
        name, skills = f"N{k + 1}", ("chemo",) if k % 3 else ()
        shifts.append(mdcu.Shift(nurse=name, skills=skills, **clock))
        shifts.append(
            mdcu.Shift(nurse=name, day=("mon", "tue", "wed", "thu", "fri")[k % 5], off=True)
        )
    return shifts


def regimens(rng: np.random.Generator) -> list[mdcu.RegimenDay]:
    """Weekly to four-weekly cycles, some with a shorter second day. Longer drugs need more."""
    days = []
    for k in range(REGIMENS):
        minutes, cycle = int(rng.choice(np.arange(30, 300, 15))), (7, 14, 21, 28)[k % 4]
        treatments = [(1, minutes), (8, max(minutes // 30 * 15, 30))][: 1 + (k % 4 == 2)]
        days += [
            mdcu.RegimenDay(
                regimen=f"R{k}",
                day=day,
                cycle_days=cycle,
                cycles=6,
                infusion_minutes=length,
                setup_minutes=10 + 5 * (length // 100),
                finish_minutes=10,
                mix_minutes=10 + 5 * (length // 90),
                mix_ahead=k % 3 == 0,
                acuity=1 + length // 100,
                tolerance_days=k % 3,
            )
            for day, length in treatments
        ]
    return days


def with_chains(
    unit: mdcu.Unit, patients: list[mdcu.Patient], rng: np.random.Generator, acuity: int
) -> tuple[mdcu.Unit, list[mdcu.Patient]]:
    """A fifth are on regimens, all have a drug and an acuity, and a quarter have a window."""
    pharmacy = mdcu.Pharmacy(mixers=5, opens="07:30", closes="16:30")
    unit = unit.replace(
        pharmacy=pharmacy, regimens=regimens(rng), open_ended=True, acuity_per_nurse=acuity
    )
    windows: list[dict[str, Any]] = [
        {"not_before": "10:00"},
        {"not_before": "12:00"},
        {"finish_by": "15:00"},
    ]
    changed = []
    for k, p in enumerate(patients):
        own = replace(p, mix_minutes=int(rng.choice([10, 15, 20])), acuity=int(rng.integers(1, 4)))
        if k % 10 in (4, 5):
            own = mdcu.Patient(p.patient, regimen=f"R{rng.integers(REGIMENS)}")
        if k % 20 == 4:  # or an overloaded unit would begin every course in the last week
            own = replace(own, due=int(rng.integers(5, 20)))
        if rng.random() < 0.25 and (own.infusion_minutes or 0) <= 240:
            own = replace(own, **windows[rng.integers(len(windows))])
        changed.append(own)
    return unit, changed


def case(name: str, same_nurse: bool, times: int = 1) -> tuple[mdcu.Unit, list[mdcu.Patient]]:
    """One of `CASES`, with its patients and days multiplied."""
    unit, listed = mdcu.generate("real")
    unit, rng = unit.replace(same_nurse=same_nurse, days=20 * times), np.random.default_rng(0)
    patients = [
        replace(p, patient=f"{p.patient}-{k}") for k in range(times) for p in listed.patients
    ]
    if name in ("lengths", "everything", *ACUITY_LIMITS):
        lengths = np.arange(15, 365, 5)  # seventy, the shorter ones commoner
        shares = 1 / (lengths + 40)
        for k, minutes in enumerate(rng.choice(lengths, len(patients), p=shares / shares.sum())):
            patients[k] = mdcu.Patient(patients[k].patient, minutes, 10 + 5 * (minutes // 100), 10)
    if name in ("rostered", "everything", *ACUITY_LIMITS):
        unit = unit.replace(
            start_date=dt.date(2027, 1, 4),
            days=28 * times,
            closed=["saturday", "sunday"],
            roster=roster(15),
            patients_per_nurse=6,
        )
        for k, first in enumerate(rng.integers(1, unit.days - 6, len(patients))):
            if k % 10 < 3:
                patients[k] = replace(patients[k], earliest=first, due=first + rng.integers(2, 8))
            elif k % 10 == 3:
                patients[k] = replace(patients[k], earliest=first)
    if name == "everything":
        unit = unit.replace(beds=10, chairs=30)
        for k, p in enumerate(patients):
            course = {"visits": 3, "gap_days": 7} if k % 10 == 4 else {}
            long = p.infusion_minutes or 0
            needs = {"place": "bed" if long > 320 else None, "skills": "chemo" * bool(long > 200)}
            patients[k] = replace(p, **course, **needs)  # type: ignore[arg-type]
    return (
        with_chains(unit, patients, rng, ACUITY_LIMITS[name])
        if name in ACUITY_LIMITS
        else (unit, patients)
    )


def measure(name: str, same_nurse: bool, method: str, limit: float, times: int) -> str:
    unit, patients = case(name, same_nurse, times)
    if method != "auto":  # only auto can promise a due date
        patients = [replace(p, due=None) for p in patients]
    compile_kernels(method)
    plan = mdcu.solve(unit, patients, method=method, time_limit=limit)
    gap = f"{1 - plan.scheduled / plan.bound:.2%} below {plan.bound}" if plan.bound else "no bound"
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return (
        f"{name} x{times}, same_nurse={same_nurse}, {method}: {plan.scheduled} patients, {gap}; "
        f"{plan.seconds:.1f} s of {limit:g}; {megabytes:.0f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("quality", "baselines", "limits", "scaling"))
    parser.add_argument("--cases", nargs="*", default=CASES)
    parser.add_argument("--time-limit", type=float, default=60)
    options = parser.parse_args()
    limit, both, cases = options.time_limit, (False, True), options.cases
    runs = {
        "quality": [(name, same, "auto", limit, 1) for name in cases for same in both],
        "baselines": [
            (n, same, m, limit, 1) for n in cases for same in both for m in ("fifo", "fifo-skip")
        ]
        + [("plain", same, "type-milp", limit, 1) for same in both],
        "limits": [(n, True, "auto", short, 1) for n in CASES[:4] for short in (1, 5, 20)],
        "scaling": [(n, True, "auto", 6.0 * k, k) for n in CASES[:2] for k in (1, 10)],
    }
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        for line in pool.map(measure, *zip(*runs[options.part], strict=True)):
            print(line, flush=True)


if __name__ == "__main__":
    main()
