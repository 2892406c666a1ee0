"""The table from a method's name to the method, which every package keeps in the same way."""

from dataclasses import dataclass
from importlib import import_module
from typing import Generic, TypeVar

from cliniccore.errors import InputError, unknown

M = TypeVar("M")


class MethodFault(RuntimeError):
    """A method handed back an answer that breaks the rules. The fault is in its code."""

    def __init__(self, method: str, problem: str) -> None:
        super().__init__(method, problem)

    def __str__(self) -> str:
        return "a fault in the method {}: {}".format(*self.args)


@dataclass(frozen=True)
class MethodTable(Generic[M]):
    """``modules`` gives each name's module, which defines ``METHOD``.

    A module is imported only when its method is asked for, since some need slow libraries.
    """

    package: str
    modules: dict[str, str]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.modules)

    def __getitem__(self, name: str) -> M:
        if name not in self.names:
            raise InputError(unknown("method", name, self.names))
        method: M = import_module(self.modules[name], self.package).METHOD
        return method
