"""Compiling a kernel's helpers once, as part of the kernel.

Numba optimises each function and turns it into machine code, then does both again inside every
caller. For a helper that Python never calls, the first time is wasted, and is most of the wait.
Numba has no option for this, so its library class is extended. If that class is not as expected,
helpers are compiled in the usual way.
"""

from types import SimpleNamespace
from typing import Any

from numba.core import codegen, compiler

_OVERRIDDEN = (
    "_optimize_final_module",
    "_finalize_final_module",
    "get_pointer_to_function",
    "codegen",
)


class _OnlyLinked(codegen.JITCodeLibrary):
    """Its code is linked into its callers as it is, and is never run by itself."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """With no machine code, there is nowhere to store the function's Python environment."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class _HelperCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _OnlyLinked(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


def helper_options() -> dict[str, Any]:
    """What to give `numba.njit` for a function that only compiled code calls."""
    as_expected = all(hasattr(codegen.JITCodeLibrary, name) for name in _OVERRIDDEN)
    return {"pipeline_class": _HelperCompiler} if as_expected else {}
