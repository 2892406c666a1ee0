"""Compiled steps from formulas to appointment times."""

import numpy as np

from cliniccore.gp.operators import Program, interpret
from cliniccore.jit import Floats, Ints, compiled, inner, lean

INDEX, LENGTH = 0, 1  # the variables i and L
ROUNDING = 1e-9  # minutes by which a formula may miss a limit that it aims at


@lean
def make_feasible(times: Floats, length: float) -> None:
    """The paper's three steps: not before 0 or the patient before; past closing, with them."""
    previous = 0.0
    for k in range(len(times)):
        if previous <= times[k] <= length + ROUNDING:
            previous = min(times[k], length)
        times[k] = previous


@inner
def fill_times(program: Program, variables: Floats, stack: Floats, times: Floats) -> None:
    for patient in range(len(times)):
        variables[INDEX] = patient
        times[patient] = interpret(program, variables, stack)
    make_feasible(times, variables[LENGTH])


@compiled
def all_times(programs: Program, ends: Ints, variables: Floats, patients: int) -> Floats:
    """A row of times for each of the programs, which lie end to end."""
    times, stack, begin = np.empty((len(ends), patients)), np.empty(ends[-1] + 3), 0
    for k in range(len(ends)):
        one = Program(programs.codes[begin : ends[k]], programs.constants[begin : ends[k]])
        fill_times(one, variables, stack, times[k])
        begin = ends[k]
    return times
