"""An infusion unit cannot book its whole list, and has money for one addition. Which?

The unit and its patients are synthetic. The reports go to ``example-output/infusion-unit``.
"""

from pathlib import Path

import clinicopt
import mdcu

folder = Path("example-output/infusion-unit")
clinicopt.write_example("rostered-unit", folder)
unit, waitlist = mdcu.read_unit(folder / "unit.toml"), mdcu.read_waitlist(folder / "waitlist.csv")

print("Is the unit really full, or only badly packed?")
plan = mdcu.solve(unit, waitlist, waiting="ignore", effort=2)
print(plan)

print("\nWhat would each addition buy?")
options = mdcu.what_if(unit, waitlist, effort=6)
print(options.to_frame().to_string(index=False))
clinicopt.write_report(options, folder / "what-if.html")

print("\nAnd would so full a plan survive real treatment times?")
stress = mdcu.stress(
    unit, waitlist, plan, mdcu.read_disruptions(folder / "disruptions.toml"), sessions=300
)
print(stress)
clinicopt.write_report(stress, folder / "stress.html")

best = max(options.options, key=lambda option: option.gain)
print(
    f"\nDecision: {best.change} books the most, {best.gain} more patients. But a full plan already "
    f"runs {stress.overtime.mean:.0f} minutes late a day, so price buffers (mdcu.buffers) before "
    "promising them."
)
