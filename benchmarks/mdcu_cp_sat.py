"""The plain month with pooled nurses: `auto` beside two OR-Tools CP-SAT models.

OR-Tools is no dependency of the product. Install it with ``pip install -e ".[benchmarks]"``, or
name with ``--python`` another interpreter that has it.
"""

import argparse
import json
import subprocess
import sys
from collections import defaultdict

import mdcu
from benchmarks.baselines import cp_sat
from benchmarks.mdcu_real import case
from mdcu.engine.capacity import Booking
from mdcu.engine.instance import build_instance
from mdcu.engine.numbering import appointments_of


def booked_by(model: str, python: str, seconds: float) -> int:
    """The patients in CP-SAT's plan, which must pass our checker."""
    unit, patients = case("plain", same_nurse=False)
    instance, alike = build_instance(unit, mdcu.Waitlist(tuple(patients))), defaultdict(list)
    for patient, need in enumerate(instance.needs):
        alike[need.shape[:3]].append(patient)
    given = {
        "days": unit.days,
        "slots": instance.supply.slots,
        "beds": unit.beds,
        "nurses": unit.nurses,
    }
    types = [(*phases, len(own)) for phases, own in alike.items()]
    text = json.dumps(given | {"seconds": seconds, "types": types})
    ran = subprocess.run(
        [python, cp_sat.__file__, model], input=text, capture_output=True, text=True
    )
    if ran.returncode:
        raise SystemExit(f"{ran.stderr}\n{__doc__}")
    waiting = list(alike.values())
    bookings = [
        Booking(waiting[kind].pop(), day, slot) for kind, day, slot in json.loads(ran.stdout)
    ]
    if faults := mdcu.check(unit, patients, appointments_of(instance, bookings)):
        raise SystemExit(f"{model}: {faults[0]}")
    return len(bookings)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable)
    parser.add_argument("--time-limit", type=float, default=60)
    options = parser.parse_args()
    for model in cp_sat.MODELS:
        print(
            f"CP-SAT, {model}: {booked_by(model, options.python, options.time_limit)}", flush=True
        )
    print("auto:", mdcu.solve(*case("plain", same_nurse=False), time_limit=options.time_limit))


if __name__ == "__main__":
    main()
