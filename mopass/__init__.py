"""A multi-stage clinic's day template: patients seen against time in the clinic."""

from cliniccore.errors import InfeasibleError, InputError
from cliniccore.sim import Distribution
from mopass.api import METHODS, search, what_if
from mopass.clinic import Break, Clinic, PatientType, Resource, Step, read_clinic
from mopass.methods.mopso import SwarmSettings
from mopass.results import Evaluation, Front, Point, WhatIf
from mopass.scoring import evaluate, replay
from mopass.stochastic import stochastic_programme
from mopass.template import Slot

__all__ = [
    "METHODS",
    "Break",
    "Clinic",
    "Distribution",
    "Evaluation",
    "Front",
    "InfeasibleError",
    "InputError",
    "PatientType",
    "Point",
    "Resource",
    "Slot",
    "Step",
    "SwarmSettings",
    "WhatIf",
    "evaluate",
    "read_clinic",
    "replay",
    "search",
    "stochastic_programme",
    "what_if",
]
