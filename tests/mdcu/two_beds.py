"""A unit of two beds, with dates."""

from mdcu import Unit

UNIT = Unit(nurses=1, beds=2, days=2, opens="08:00", closes="10:00", start_date="2027-01-04")
