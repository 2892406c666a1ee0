"""Stopping HiGHS after an amount of work, in place of a time.

HiGHS has no measure of work of its own, so its iterations and nodes are priced by the model's size.
The prices are typical of this project's models. An integer model can take several times as long as
they say, or a fraction of that, because the time of HiGHS's heuristics cannot be foreseen.
"""

import math

_SECONDS_TO_PRESOLVE = 3e-6  # this and the next four are for each unit of `WorkLimit.size`
_SECONDS_PER_SIMPLEX_ITERATION = 4e-9
_SECONDS_PER_INTERIOR_ITERATION = 2.5e-7
_SECONDS_PER_ROOT_ROUND = 5e-6  # of cuts or heuristics, before the first branching
_SECONDS_PER_NODE = 1e-6
_SIZE_OF_AN_EMPTY_MODEL = 500  # it stands for the overhead of each step
_LARGE_MODEL = 100_000  # coefficients; beyond so many, the time grows faster than their number
_ROUNDS_TO_A_FIRST_BOUND = 3  # HiGHS cannot be stopped while it solves the root's relaxation
_USUAL_ROOT_ROUNDS = 30  # the limit on nodes is set in advance, and leaves room for so many
_MOST_STEPS = 2**31 - 1  # that a HiGHS option can hold


class WorkLimit:
    """What one solve may do in ``seconds`` of work, and what it has done."""

    def __init__(self, seconds: float, coefficients: int, is_integer: bool) -> None:
        self.seconds, self.is_integer = seconds, is_integer
        growth = math.sqrt(1 + coefficients / _LARGE_MODEL)
        self.size = _SIZE_OF_AN_EMPTY_MODEL + coefficients * growth
        self._root_rounds = 0

    @property
    def allows_a_start(self) -> bool:
        """Whether the part of the solve that cannot be stopped fits within the limit."""
        rounds = _ROUNDS_TO_A_FIRST_BOUND if self.is_integer else 0
        return self.size * (_SECONDS_TO_PRESOLVE + rounds * _SECONDS_PER_ROOT_ROUND) < self.seconds

    def options(self) -> dict[str, object]:
        """Return HiGHS's limits on nodes and iterations."""
        left = self.seconds / self.size - _SECONDS_TO_PRESOLVE
        if self.is_integer:
            for_nodes = left - _USUAL_ROOT_ROUNDS * _SECONDS_PER_ROOT_ROUND
            # In parallel, HiGHS would search another tree for each number of cores.
            return {"mip_max_nodes": _steps(for_nodes, _SECONDS_PER_NODE), "parallel": "off"}
        return {
            "simplex_iteration_limit": _steps(left, _SECONDS_PER_SIMPLEX_ITERATION),
            "ipm_iteration_limit": _steps(left, _SECONDS_PER_INTERIOR_ITERATION),
        }

    def is_reached(self, nodes: int) -> bool:
        """Count one of HiGHS's pauses in an integer solve, and say whether it must stop there."""
        if nodes == 0:
            self._root_rounds += 1
        return self.spent(nodes, 0, 0) >= self.seconds

    def spent(self, nodes: int, simplex_iterations: int, interior_iterations: int) -> float:
        """Return the seconds of work that the solve has taken. HiGHS gives -1 for none."""
        if self.is_integer:
            each = self._root_rounds * _SECONDS_PER_ROOT_ROUND + max(nodes, 0) * _SECONDS_PER_NODE
        else:
            each = max(simplex_iterations, 0) * _SECONDS_PER_SIMPLEX_ITERATION
            each += max(interior_iterations, 0) * _SECONDS_PER_INTERIOR_ITERATION
        return self.size * (_SECONDS_TO_PRESOLVE + each)


def _steps(seconds: float, seconds_each: float) -> int:
    """Return how many steps use up these seconds; at least one."""
    return int(min(max(seconds, 0) / seconds_each + 1, _MOST_STEPS))
