"""The methods of `evolve`, by name. Those of `optimise` are in `times`."""

from apptrules.methods.method import Method
from cliniccore.methods import MethodTable

TABLE = MethodTable[Method](
    __name__,
    {
        "auto": ".auto",
        "gpdr": ".gpdr",
        "gp": ".gp",
        "cugp": ".cugp",
        "cdagp": ".cdagp",
        "mogp": ".mogp",
        "stgp": ".stgp",
        "cfggp": ".cfggp",
    },
)
PAPER_METHODS = ("gpdr", "gp", "cugp", "cdagp", "mogp", "stgp", "cfggp")  # its study compares them
