"""Booking one patient at a time, as a clerk does: nothing that is booked moves again."""
