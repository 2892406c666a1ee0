"""The methods of `optimise`, by name."""

from apptrules.methods.times.method import Method
from cliniccore.methods import MethodTable

TABLE = MethodTable[Method](
    __name__,
    {
        "auto": ".auto",
        "lp": ".lp",
    },
)
