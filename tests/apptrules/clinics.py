"""The paper's clinics."""

from clinicopt import published

CLINICS = published.gpdr_clinics()
