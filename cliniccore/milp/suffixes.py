"""The suffixes through which a model asks for its duals and reduced costs."""

from typing import Any

import pyomo.environ as pyo


def wanted_suffixes(model: pyo.ConcreteModel) -> dict[str, Any]:
    """Those of ``dual`` and ``rc`` that the model has, emptied of any earlier solve's values."""
    found = {name: getattr(model, name, None) for name in ("dual", "rc")}
    wanted = {n: s for n, s in found.items() if isinstance(s, pyo.Suffix) and s.import_enabled()}
    for suffix in wanted.values():
        suffix.clear()
    return wanted
