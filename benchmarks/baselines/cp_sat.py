"""Two OR-Tools CP-SAT models of an infusion month with pooled nurses.

Run as a script, so that OR-Tools never shares a process with HiGHS. The problem comes as JSON on
standard input: ``days``, ``slots``, ``beds``, ``nurses``, ``seconds`` and ``types``. A type is a
set-up, an infusion and a finishing in slots, and a count. The plan goes to standard output, as rows
of type, day and slot.
"""

import json
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any

Problem = dict[str, Any]
Reader = Callable[[Any], list[tuple[int, int, int]]]
_LEAST_WORKERS = 8  # with fewer, CP-SAT leaves out its LP and neighbourhood searches


def intervals(model: Any, given: Problem) -> Reader:
    """An optional interval for each patient, on one line of time along which the days follow."""
    from ortools.util.python.sorted_interval_list import Domain

    slots, stays, tasks, patients = given["slots"], [], [], []
    for kind, (setup, infusion, finish, count) in enumerate(given["types"]):
        length, before = setup + infusion + finish, None
        days = [[day * slots, (day + 1) * slots - length] for day in range(given["days"])]
        for _ in range(count):
            start, booked = (
                model.new_int_var_from_domain(Domain.from_intervals(days), ""),
                model.new_bool_var(""),
            )
            stays.append(model.new_optional_fixed_size_interval_var(start, length, booked, ""))
            for begin, size in ((start, setup), (start + length - finish, finish)):
                tasks.append(model.new_optional_fixed_size_interval_var(begin, size, booked, ""))
            if before is not None:  # like patients are taken in order
                model.add_implication(booked, before)
            patients.append((kind, start, before := booked))
    model.add_cumulative(stays, [1] * len(stays), given["beds"])
    model.add_cumulative(tasks, [1] * len(tasks), given["nurses"])
    model.maximize(sum(booked for *_, booked in patients))
    return lambda solver: [
        (kind, *divmod(solver.value(start), slots))
        for kind, start, booked in patients
        if solver.value(booked)
    ]


def time_indexed(model: Any, given: Problem) -> Reader:
    """A count of the starts of each type in each slot."""
    starts, using = {}, defaultdict(list)
    for kind, (setup, infusion, finish, count) in enumerate(given["types"]):
        length, own = setup + infusion + finish, []
        for day in range(given["days"]):
            for slot in range(given["slots"] - length + 1):
                x = starts[kind, day, slot] = model.new_int_var(0, given["nurses"], "")
                own.append(x)
                for step in range(length):
                    using["beds", day, slot + step].append(x)
                    if not setup <= step < setup + infusion:
                        using["nurses", day, slot + step].append(x)
        model.add(sum(own) <= count)
    for (what, _, _), terms in using.items():
        model.add(sum(terms) <= given[what])
    model.maximize(sum(starts.values()))
    return lambda solver: [key for key, x in starts.items() for _ in range(solver.value(x))]


MODELS = {"intervals": intervals, "time-indexed": time_indexed}


def main() -> None:
    from ortools.sat.python import cp_model

    given, began, model = json.load(sys.stdin), time.perf_counter(), cp_model.CpModel()
    read, solver = MODELS[sys.argv[1]](model, given), cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(given["seconds"] - (time.perf_counter() - began), 0)
    solver.parameters.num_workers = _LEAST_WORKERS
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    json.dump(read(solver) if found else [], sys.stdout)


if __name__ == "__main__":
    main()
