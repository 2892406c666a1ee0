"""First in, first out, but going on down the list past a patient who does not fit."""

from dataclasses import replace

from mdcu.methods import fifo
from mdcu.methods.method import Attempt

METHOD = replace(
    fifo.METHOD, find=lambda goal, run, start: Attempt(fifo.fifo(goal.instance, skip=True))
)
