"""Infusion day units: who is treated when, in which bed, by which nurse."""

from cliniccore.errors import InfeasibleError, InputError
from cliniccore.roster.shifts import Shift
from cliniccore.sim.distributions import Distribution
from mdcu.checker import Violation, check
from mdcu.methods import TABLE as _TABLE
from mdcu.methods.genetic import GeneticSettings
from mdcu.methods.rolling import RollingSettings
from mdcu.problem.appointments import Appointment, read_appointments
from mdcu.problem.disruptions import Disruptions, read_disruptions
from mdcu.problem.history import History, read_history
from mdcu.problem.mix import read_mix
from mdcu.problem.regimens import RegimenDay
from mdcu.problem.regimens_reader import read_regimens
from mdcu.problem.roster import read_roster
from mdcu.problem.services import Pharmacy, Service, Session
from mdcu.problem.synthetic import generate
from mdcu.problem.template import Slot, Template, read_template
from mdcu.problem.unit import Unit, read_unit
from mdcu.problem.waitlist import Patient, Waitlist
from mdcu.problem.waitlist_reader import read_waitlist
from mdcu.questions.buffers import buffers
from mdcu.questions.build_model import build_model
from mdcu.questions.compare import compare
from mdcu.questions.day_template import day_template
from mdcu.questions.diary import Diary
from mdcu.questions.least_staffing import least_staffing
from mdcu.questions.replan import replan
from mdcu.questions.replay import replay
from mdcu.questions.solve import solve
from mdcu.questions.stress import stress
from mdcu.questions.week_template import score_template, week_template
from mdcu.questions.what_if import what_if
from mdcu.results.buffers import Buffers
from mdcu.results.day_template import DayTemplate
from mdcu.results.fairness import Fairness
from mdcu.results.offers import Offer, Offers
from mdcu.results.plan import Change, Plan, Unscheduled
from mdcu.results.policies import Replay, WeekTemplate
from mdcu.results.staffing import Staffing
from mdcu.results.stress import Stress
from mdcu.results.what_if import WhatIf

METHODS = _TABLE.names

__all__ = [
    "METHODS",
    "Appointment",
    "Buffers",
    "Change",
    "DayTemplate",
    "Diary",
    "Disruptions",
    "Distribution",
    "Fairness",
    "GeneticSettings",
    "History",
    "InfeasibleError",
    "InputError",
    "Offer",
    "Offers",
    "Patient",
    "Pharmacy",
    "Plan",
    "RegimenDay",
    "Replay",
    "RollingSettings",
    "Service",
    "Session",
    "Shift",
    "Slot",
    "Staffing",
    "Stress",
    "Template",
    "Unit",
    "Unscheduled",
    "Violation",
    "Waitlist",
    "WeekTemplate",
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
    "read_history",
    "read_mix",
    "read_regimens",
    "read_roster",
    "read_template",
    "read_unit",
    "read_waitlist",
    "replan",
    "replay",
    "score_template",
    "solve",
    "stress",
    "week_template",
    "what_if",
]
