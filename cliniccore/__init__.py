"""What the scheduling packages share. It knows none of them."""

from cliniccore.errors import InfeasibleError, InputError
from cliniccore.saving import SavedElsewhere

__all__ = ["InfeasibleError", "InputError", "SavedElsewhere"]
