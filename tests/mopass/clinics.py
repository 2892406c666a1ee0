"""The paper's clinic."""

from clinicopt import published

CLINIC = published.breast_clinic()
MORNING = CLINIC.replace(closes="10:30")
TYPES = [kind.name for kind in CLINIC.types]
