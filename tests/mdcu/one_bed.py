"""A unit of one bed, and two patients who fill it."""

from mdcu import Patient, Unit

UNIT = Unit(nurses=1, beds=1, days=1, opens="08:00", closes="10:00")
PAIR = [Patient("a", 50), Patient("b", 50)]
