"""The thesis's MILP with variables for each patient (section 4.1.2)."""

from mdcu.methods.thesis_milp import milp_method

METHOD = milp_method(by_patient=True)
