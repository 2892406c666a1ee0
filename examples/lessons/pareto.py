"""Solutions to the lesson on Pareto fronts."""

import math
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import clinicopt
import mopass

with TemporaryDirectory() as folder:
    clinicopt.write_example("breast-clinic", folder)
    clinic = mopass.read_clinic(Path(folder) / "clinic.toml").replace(closes="10:30")
front = mopass.search(clinic, sessions=4000)


def undominated(found: mopass.Front) -> list[tuple[int, float]]:
    points = [(point.patients, point.time_in_system) for point in found.front]
    return [a for a in points if not any(b != a and b[0] >= a[0] and b[1] <= a[1] for b in points)]


best = undominated(front)
print(f"1. The front has the templates of {[patients for patients, _ in best]} patients.")
assert [patients for patients, _ in best] == [p.patients for p in front.front if not p.dominated]

chosen = {min(best, key=lambda p: p[1] - w * p[0]) for w in np.geomspace(1e-3, 1e3, 2000)}
print(f"2. No weight chooses {[patients for patients, _ in sorted(set(best) - chosen)]}.")
print("   A weighted sum finds only the corners of the front's convex hull. A limit finds any.")
for patients, minutes in best:
    assert front.choose(max_minutes=minutes).patients == patients


def area(found: mopass.Front, reference: float) -> float:
    """A staircase of rectangles, each as wide as the patients that its point adds."""
    patients, minutes = np.array(undominated(found)).T
    return float(np.diff(patients, prepend=0) @ np.maximum(reference - minutes, 0))


hedging = mopass.search(clinic, method="hedging", sessions=4000)
print("3. A far reference rewards patients alone, and a near one rewards minutes:")
for reference in (45, 60, 600):
    assert math.isclose(area(front, reference), front.hypervolume(reference))
    ratio = area(front, reference) / area(hedging, reference)
    print(f"   at {reference} minutes, the ratio is {ratio:.2f}")
