"""The methods of `search`, by name."""

from cliniccore.methods import MethodTable
from mopass.methods.method import Method

TABLE = MethodTable[Method](
    __name__,
    {
        "auto": ".auto",
        "mopso": ".mopso",
        "nsga2": ".nsga2",
        "spea2": ".spea2",
        "hedging": ".hedging",
    },
)
