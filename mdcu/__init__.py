"""Infusion day units: who is treated when, in which bed, by which nurse."""

from cliniccore.errors import InfeasibleError, InputError
from cliniccore.sim.distributions import Distribution
from mdcu.api import build_model, solve
from mdcu.appointments import Appointment, read_appointments
from mdcu.buffering import Buffers, buffers
from mdcu.checker import Violation, check
from mdcu.comparison import compare
from mdcu.day_templates import DayTemplate, day_template
from mdcu.disruptions import Disruptions, read_disruptions
from mdcu.fairness import Fairness
from mdcu.generate import generate
from mdcu.methods.genetic import GeneticSettings
from mdcu.methods.rolling import RollingSettings
from mdcu.mix import read_mix
from mdcu.plan import Change, Plan, Unscheduled
from mdcu.replanning import replan
from mdcu.request import METHODS
from mdcu.roster import Shift
from mdcu.roster_reader import read_roster
from mdcu.staffing import Staffing, WhatIf, least_staffing, what_if
from mdcu.stressing import Stress, stress
from mdcu.unit import Unit, read_unit
from mdcu.waitlist import Patient, Waitlist
from mdcu.waitlist_reader import read_waitlist

__all__ = [
    "METHODS",
    "Appointment",
    "Buffers",
    "Change",
    "DayTemplate",
    "Disruptions",
    "Distribution",
    "Fairness",
    "GeneticSettings",
    "InfeasibleError",
    "InputError",
    "Patient",
    "Plan",
    "RollingSettings",
    "Shift",
    "Staffing",
    "Stress",
    "Unit",
    "Unscheduled",
    "Violation",
    "Waitlist",
    "WhatIf",
    "buffers",
    "build_model",
    "check",
    "compare",
    "day_template",
    "generate",
    "least_staffing",
    "read_appointments",
    "read_disruptions",
    "read_mix",
    "read_roster",
    "read_unit",
    "read_waitlist",
    "replan",
    "solve",
    "stress",
    "what_if",
]
