"""Discrete-event simulation: describe a network, draw scenarios, run them, estimate."""

from cliniccore.sim.distributions import Distribution
from cliniccore.sim.draws import Block, Draws, blocks, draw
from cliniccore.sim.network import Appointment, Desk, Kind, Network, Route, Station, Step
from cliniccore.sim.replay import Day, Visit, replay
from cliniccore.sim.simulator import Sessions, Simulator
from cliniccore.statistics import Estimate, Moments

__all__ = [
    "Appointment",
    "Block",
    "Day",
    "Desk",
    "Distribution",
    "Draws",
    "Estimate",
    "Kind",
    "Moments",
    "Network",
    "Route",
    "Sessions",
    "Simulator",
    "Station",
    "Step",
    "Visit",
    "blocks",
    "draw",
    "replay",
]
