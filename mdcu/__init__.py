"""Infusion day units: who is treated when, in which bed, by which nurse."""

from cliniccore.errors import InfeasibleError, InputError
from mdcu.api import METHODS, build_model, solve
from mdcu.appointments import Appointment, read_appointments
from mdcu.checker import Violation, check
from mdcu.comparison import compare
from mdcu.fairness import Fairness
from mdcu.generate import generate
from mdcu.methods.genetic import GeneticSettings
from mdcu.methods.rolling import RollingSettings
from mdcu.plan import Plan, Unscheduled
from mdcu.unit import Unit, read_unit
from mdcu.waitlist import Patient, Waitlist, read_waitlist

__all__ = [
    "METHODS",
    "Appointment",
    "Fairness",
    "GeneticSettings",
    "InfeasibleError",
    "InputError",
    "Patient",
    "Plan",
    "RollingSettings",
    "Unit",
    "Unscheduled",
    "Violation",
    "Waitlist",
    "build_model",
    "check",
    "compare",
    "generate",
    "read_appointments",
    "read_unit",
    "read_waitlist",
    "solve",
]
