"""What the scheduling packages share. It knows none of them."""

from cliniccore.errors import InfeasibleError, InputError

__all__ = ["InfeasibleError", "InputError"]
