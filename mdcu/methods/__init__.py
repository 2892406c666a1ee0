"""The methods of `solve`, by name."""

from cliniccore.methods import MethodTable
from mdcu.methods.method import Method

TABLE = MethodTable[Method](
    __name__,
    {
        "auto": ".auto",
        "patient-milp": ".patient_milp",
        "type-milp": ".type_milp",
        "rolling": ".rolling",
        "genetic": ".genetic",
        "fifo": ".fifo",
        "fifo-skip": ".fifo_skip",
    },
)
