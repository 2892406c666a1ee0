"""Running small networks, and writing calling rules for them."""

from cliniccore import gp, sim
from cliniccore.clinic.calling import NUMBERS, OPERATORS
from cliniccore.gp.trees import program
from cliniccore.sim.layout import FEATURES


def exponential(mean):
    return sim.Distribution(distribution="exponential", mean=mean)


def draws_for(network, appointments=(), sessions=1, seed=0):
    booked = [sum(a.kind == k for a in appointments) for k in range(len(network.kinds))]
    return sim.draw(network.kinds, booked, sim.Block(seed, "score", 0, sessions))


def run(network, appointments=(), sessions=1, seed=0):
    draws = draws_for(network, appointments, sessions, seed)
    return sim.Simulator(network).run(appointments, draws, trace=True)


def rule(text, stations=()):
    """A formula of the kernel's features, and of ``at_x``: the patients at the station x."""
    names = [*FEATURES, *(f"at_{name}" for name in stations)]
    slots = {name: slot for slot, name in enumerate(names)}
    return program(gp.parse(text, gp.Language(OPERATORS, dict.fromkeys(slots, ()), NUMBERS, slots)))
