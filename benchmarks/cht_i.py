"""CHT-I, a public chemotherapy benchmark: Tran and others, Applied Sciences 12(2):659, 2022.

Each instance in FOLDER becomes a unit and a list, and is solved for the earliest finish. Solutions
go to DIR in the benchmark's own form, and are checked and scored by its own rules. One rule of ours
is stricter: a treatment follows its installation at once.
"""

import argparse
import datetime as dt
import json
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from statistics import mean
from typing import Any

import mdcu
from benchmarks.baselines import cht_i_rules as rules
from cliniccore.clock import format_clock

SECONDS = 9.5  # of the ten allowed; the rest is for reading and writing
FIRST_DAY, OPENS, SLOT = dt.date(2027, 1, 4), 8 * 60, 30


def _runs(counts: list[int]) -> Iterator[tuple[int, str, str]]:
    """Each run of slots with the same count above 0: that count, and its clock times."""
    slot = 0
    for count, run in groupby(counts):
        begin, slot = slot, slot + len(list(run))
        if count:
            yield count, format_clock(OPENS + SLOT * begin), format_clock(OPENS + SLOT * slot)


def _date(day: int) -> dt.date:
    return FIRST_DAY + dt.timedelta(days=day - 1)


def _sessions(counts: list[list[int]], slots: int, first_day: int) -> tuple[mdcu.Session, ...]:
    sessions = [
        mdcu.Session(day=_date(day), opens=opens, closes=closes, staff=count)
        for day in range(first_day, len(counts))
        for count, opens, closes in _runs(counts[day][:slots])
    ]
    return tuple(sessions or [mdcu.Session(staff=0)])


def _roster(counts: list[list[int]], slots: int) -> list[mdcu.Shift]:
    """The n-th nurse is on duty whenever there are at least n."""
    return [
        mdcu.Shift(nurse=f"N{nurse}", day=day, start=start, end=end)
        for nurse in range(1, max(map(max, counts)) + 1)
        for day in range(1, len(counts))
        for _, start, end in _runs([int(count >= nurse) for count in counts[day][:slots]])
    ]


def _regimen(
    name: str, visits: list[dict[str, Any]], given: dict[str, Any]
) -> Iterator[mdcu.RegimenDay]:
    day = 1
    for k, visit in enumerate(visits):
        day += visit["afterLastRequest"] if k else 0
        yield mdcu.RegimenDay(
            regimen=name,
            day=day,
            consult_minutes=SLOT * given["consultationLength"] * visit["needingConsultation"],
            mix_minutes=SLOT * visit["medPrepDuration"],
            mix_ahead=not visit["medPreparedSameDay"],
            setup_minutes=SLOT * given["installationLength"],
            infusion_minutes=SLOT * visit["treatmentDuration"],
            finish_minutes=0,
        )


def problem(instance: dict[str, Any]) -> tuple[mdcu.Unit, list[mdcu.Patient]]:
    given, names = instance["param"], [f"P{k}" for k in range(len(instance["demands"]))]
    slots, unlimited = given["numTimeSlots"], min(len(names), 1000)
    mixers = [[unlimited * is_open for is_open in day] for day in given["pharmacy"]]
    unit = mdcu.Unit(
        chairs=given["numMaterials"],
        days=given["days"],
        start_date=FIRST_DAY,
        opens=format_clock(OPENS),
        closes=format_clock(OPENS + SLOT * slots),
        slot_minutes=SLOT,
        roster=_roster(given["nurses"][: given["days"] + 1], slots),
        same_nurse=False,
        patients_per_nurse=given["multitasks"],
        watch_while_busy=False,
        oncologists=mdcu.Service(staff=1, sessions=_sessions(given["doctors"]["0"], slots, 1)),
        pharmacy=mdcu.Pharmacy(mixers=1, sessions=_sessions(mixers, slots, 0)),
        regimens=[
            day
            for name, demand in zip(names, instance["demands"], strict=True)
            for day in _regimen(name, demand["rdvDemands"], given)
        ],
    )
    return unit, [mdcu.Patient(name, regimen=name, due=unit.days) for name in names]


def solution(plan: mdcu.Plan, installation: int) -> rules.Solution:
    """By patient and visit: day, consultation, installation, mixing day, mixing, treatment."""
    visits = defaultdict(list)
    for a in sorted(plan.appointments, key=lambda a: a.day):
        treats = a.start + SLOT * installation
        days_later, minutes = divmod(OPENS + (treats if a.mix_start is None else a.mix_start), 1440)
        times = (a.consult_start or 0, a.start, minutes - OPENS, treats)
        consults, installs, mixes, treats = (int(time // SLOT) for time in times)
        visits[a.patient].append(
            [a.day, consults, installs, a.day + int(days_later), mixes, treats]
        )
    return [visits[patient.patient] for patient in plan.waitlist.patients]


def solved(path: Path, out: Path, seconds: float) -> tuple[int, int | None] | None:
    """Our total and first fit's, if there is a valid solution."""
    instance = json.loads(path.read_text())
    try:
        plan = mdcu.solve(*problem(instance), objective="earliest", time_limit=seconds)
    except mdcu.InfeasibleError as error:
        print(f"{path.stem}: {error}".split("\nThe unit is open")[0], flush=True)
        return None
    found = solution(plan, instance["param"]["installationLength"])
    if faults := rules.faults(instance, found):
        raise SystemExit(f"{path.name}: {faults[0]}")
    (out / path.name).write_text(json.dumps(found))
    total, simple = rules.total(instance, found), rules.first_fit(instance)
    baseline = simple and rules.total(instance, simple)
    print(
        f"{path.stem}: {total} in {plan.seconds:.1f} s, {plan.status}; first fit {baseline}",
        flush=True,
    )
    return total, baseline or None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--time-limit", type=float, default=SECONDS)
    options = parser.parse_args()
    if not (paths := sorted(options.folder.glob("*.json"))):
        parser.error(f"{options.folder} has no .json file.")
    if options.out.resolve() == options.folder.resolve():
        parser.error("the solutions would overwrite the instances. Give another --out.")
    options.out.mkdir(parents=True, exist_ok=True)
    results = {path.stem: solved(path, options.out, options.time_limit) for path in paths}
    found = {name: result for name, result in results.items() if result}
    print(f"{len(found)} of {len(paths)} solved.")
    if gains := [1 - total / simple for total, simple in found.values() if simple]:
        print(
            f"On average {mean(gains):.1%} below first fit, from {min(gains):.1%} to "
            f"{max(gains):.1%}."
        )
    known = {
        name: found[name][0] / best - 1 for name, best in rules.OPTIMA.items() if name in found
    }
    if known:
        print(
            f"Above the {len(known)} optima by {mean(known.values()):.1%}, at most "
            f"{max(known.values()):.1%}."
        )


if __name__ == "__main__":
    main()
