"""Writing a model as a file that other solvers read."""

import re
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import ProblemFormat

from cliniccore.files import FilePath
from cliniccore.milp.components import refuse_gapped_domains, refuse_unknown
from cliniccore.milp.objectives import minimising
from cliniccore.saving import atomic_path, check_file_name

_LONGEST_NAME = 80  # CBC reads 100 characters, and Pyomo adds a few to a row's name
_NEGATED = "* The model maximises. This file minimises minus its objective.\n"


class _Labels:
    """Names that every solver takes. Those that would be the same, as A-1 and A/1, are numbered."""

    def __init__(self) -> None:
        self._given: dict[int, str] = {}
        self._taken: set[str] = set()

    def __call__(self, part: Any) -> str:
        if id(part) not in self._given:
            name = part.name.replace("[", "(").replace("]", ")")
            name = label = re.sub(r"[^A-Za-z0-9()]", "_", name)[:_LONGEST_NAME]
            if label in self._taken:
                label = f"{name}#{len(self._taken)}"
            self._given[id(part)] = label
            self._taken.add(label)
        return self._given[id(part)]


def export(model: pyo.ConcreteModel, path: FilePath) -> None:
    """Write the model as ``.lp`` or ``.mps``, with its own variable and constraint names.

    Solvers disagree on how MPS says "maximise", so such a model is written as minimising minus its
    objective. The solutions are the same, and the optimum has the other sign.
    """
    check_file_name(path, ".lp", ".mps")
    refuse_unknown(model, "a model file", has_sos=True)
    refuse_gapped_domains(model)
    options: dict[str, Any] = {"labeler": _Labels()}
    with atomic_path(path) as scratch:
        if scratch.suffix.lower() == ".lp":
            model.write(str(scratch), format=ProblemFormat.cpxlp, io_options=options)
            return
        with minimising(model) as sign:
            options["skip_objective_sense"] = True
            model.write(str(scratch), format=ProblemFormat.mps, io_options=options)
        if sign < 0:
            scratch.write_text(_NEGATED + scratch.read_text())
