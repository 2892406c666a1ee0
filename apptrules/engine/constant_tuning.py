"""Compiled tuning of a formula's constants, against a quadratic stand-in for the cost."""

from typing import NamedTuple

import numpy as np

from apptrules.engine.formula_times import fill_times
from cliniccore.gp.operators import CONSTANT, Program
from cliniccore.jit import Floats, Ints, compiled, inner


class Bowls(NamedTuple):
    """Several clinics' costs as squared distances: ``|shape @ (times - centre)|^2``, summed."""

    variables: Floats  # by clinic
    patients: Ints
    centre: Floats  # padded to the largest clinic, like `shape`
    shape: Floats


@inner
def _residuals(program: Program, bowls: Bowls, stack: Floats, times: Floats, out: Floats) -> float:
    row, total = 0, 0.0
    for clinic in range(len(bowls.patients)):
        count = bowls.patients[clinic]
        fill_times(program, bowls.variables[clinic], stack, times[:count])
        for a in range(count):
            value = 0.0
            for b in range(count):
                value += bowls.shape[clinic, a, b] * (times[b] - bowls.centre[clinic, b])
            out[row], row, total = value, row + 1, total + value * value
    return total


@inner
def _damped_step(slopes: Floats, errors: Floats, damping: float, system: Floats) -> None:
    """Solve the damped normal equations by elimination; the step is left in the last column."""
    size = len(slopes)
    for a in range(size):
        for b in range(size + 1):
            other = slopes[b] if b < size else errors
            system[a, b] = 0.0
            for k in range(len(errors)):
                system[a, b] += slopes[a, k] * other[k]
        system[a, a] += damping * system[a, a] + 1e-12
    for a in range(size):
        for b in range(size):
            if b != a:
                factor = system[b, a] / system[a, a]
                for k in range(a, size + 1):
                    system[b, k] -= factor * system[a, k]
    for a in range(size):
        system[a, size] /= -system[a, a]


@compiled
def tune(program: Program, bowls: Bowls, rounds: int) -> float:
    """Improve the program's constants in place, by Levenberg and Marquardt. Return its cost."""
    constants, free = program.constants, np.flatnonzero(program.codes == CONSTANT)
    stack, times = np.empty(len(constants) + 3), np.empty(bowls.centre.shape[1])
    errors, trial = np.empty(bowls.patients.sum()), np.empty(bowls.patients.sum())
    slopes, system = np.empty((len(free), len(errors))), np.empty((len(free), len(free) + 1))
    cost, damping = _residuals(program, bowls, stack, times, errors), 1e-4
    for _ in range(rounds if len(free) else 0):
        kept, before = constants.copy(), cost
        for a in range(len(free)):
            nudge = 1e-6 * (abs(kept[free[a]]) + 1e-2)
            constants[free[a]] += nudge
            _residuals(program, bowls, stack, times, trial)
            constants[free[a]] = kept[free[a]]
            for k in range(len(errors)):
                slopes[a, k] = (trial[k] - errors[k]) / nudge
        while cost == before and damping < 1e3:
            _damped_step(slopes, errors, damping, system)
            for a in range(len(free)):
                constants[free[a]] = kept[free[a]] + system[a, -1]
            attempt = _residuals(program, bowls, stack, times, trial)
            if attempt < cost and np.abs(constants).max() < 1e6:
                cost, damping, errors, trial = attempt, damping / 10, trial, errors
            else:
                damping *= 30
                for a in range(len(free)):
                    constants[free[a]] = kept[free[a]]
        if cost > before * 0.999:
            break
    return cost
