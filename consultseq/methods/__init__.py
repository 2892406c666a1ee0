"""The methods of `evolve`, by name."""

from cliniccore.methods import MethodTable
from consultseq.methods.method import Method

TABLE = MethodTable[Method](
    __name__,
    {
        "auto": ".auto",
        "paper": ".paper",
    },
)
