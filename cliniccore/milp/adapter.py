"""The public functions: solve a Pyomo model, or write it to a file."""

from collections.abc import Mapping
from dataclasses import replace

import pyomo.environ as pyo

from cliniccore.files import FilePath, atomic_path, check_writable
from cliniccore.milp.highs import solve_with_highs
from cliniccore.milp.named import solve_by_name
from cliniccore.milp.outcome import Outcome, Request
from cliniccore.stopping import Deadline, interrupted, stop_on_interrupt


def solve(
    model: pyo.ConcreteModel,
    *,
    time_limit: float | Deadline | None = None,
    solver: str = "highs",
    warm_start: bool = False,
    relax: bool = False,
    interior: bool = False,
    absolute_gap: float = 1e-6,
    relative_gap: float = 0.0,
    seed: int = 0,
    options: Mapping[str, object] | None = None,
) -> Outcome:
    """Solve a linear model, and load the solution into it if there is one.

    Parameters
    ----------
    time_limit
        Seconds, the translation of the model included. Ctrl-C acts as an early limit.
    solver
        ``"highs"``, or the name of any other installed Pyomo solver.
    warm_start
        Start from the variables' present values. HiGHS completes those left unset.
    relax
        Solve the linear relaxation.
    interior
        Have HiGHS use its interior-point method, which is far quicker on some models. An LP's
        solution then need not be a vertex, and its bound is widened by the method's tolerance.
    absolute_gap, relative_gap
        When to call a solution optimal. An absolute gap below 1 proves an integer objective.
    options
        Passed to the solver under its own names.
    """
    deadline = time_limit if isinstance(time_limit, Deadline) else Deadline(time_limit)
    began = deadline.elapsed
    request = Request(
        warm_start, relax, interior, absolute_gap, relative_gap, seed, dict(options or {})
    )
    with stop_on_interrupt():
        if solver == "highs":
            outcome = solve_with_highs(model, request, deadline)
        else:
            outcome = solve_by_name(solver, model, request, deadline)
        return replace(outcome, seconds=deadline.elapsed - began, interrupted=interrupted())


def export(model: pyo.ConcreteModel, path: FilePath) -> None:
    """Write the model as ``.lp`` or ``.mps``, with its own variable and constraint names."""
    check_writable(path, ".lp", ".mps")
    with atomic_path(path) as scratch:
        model.write(
            str(scratch),
            format=scratch.suffix[1:].lower(),
            io_options={"symbolic_solver_labels": True},
        )
