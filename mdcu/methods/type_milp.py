"""The thesis's MILP with variables for each type of treatment (section 4.3.2)."""

from mdcu.methods.thesis_milp import milp_method

METHOD = milp_method(by_patient=False)
