"""Solutions to the lesson on symmetry and bounds."""

import math

import pyomo.environ as pyo

import mdcu
from cliniccore import milp

unit = mdcu.Unit(nurses=2, beds=4, days=1, opens="08:00", closes="10:00")
patients = [mdcu.Patient(f"P{k}", 20 + 15 * (k % 3)) for k in range(18)]

print("1. The models shrink, and the bound stays: symmetry costs search, not tightness.")
bounds = []
for kind in ("patient", "type", "pooled"):
    model = mdcu.build_model(unit, patients, kind)
    relaxed, whole = milp.solve(model, relax=True), milp.solve(model)
    assert relaxed.bound is not None
    bounds.append(relaxed.bound)
    integers = sum(x.is_integer() for x in model.component_data_objects(pyo.Var))
    print(
        f"   {kind:8}{integers:4} integers, LP bound {relaxed.bound:.2f}, "
        f"optimum {whole.objective:.0f}, {whole.seconds:.2f} s"
    )
assert math.isclose(min(bounds), max(bounds), abs_tol=1e-6)

minutes_left, by_hand = float(unit.beds * unit.open_minutes), 0.0
for length in sorted(
    (patient.infusion_minutes or 0) + 2 * unit.slot_minutes for patient in patients
):
    share = min(minutes_left / length, 1)
    by_hand, minutes_left = by_hand + share, minutes_left - share * length
print(f"2. By hand: {by_hand:.2f}. It forgets that two nurses cannot fill four beds at once.")
assert by_hand > bounds[0]

# Each needs hands in two of three slots, and every pair shares one: a triangle has no 2-colouring.
tight = mdcu.Unit(nurses=2, beds=3, days=1, opens="08:00", closes="08:15")
trio = [mdcu.Patient("a", 5, 5, 5), mdcu.Patient("b", 5, 10, 0), mdcu.Patient("c", 5, 0, 10)]
pooled = milp.solve(mdcu.build_model(tight, trio, "pooled")).objective
staffed = mdcu.solve(tight, trio).scheduled
print(f"3. Pooled, {pooled:.0f} patients fit. With their own nurses, {staffed} do.")
assert (pooled, staffed) == (3, 2)
