"""Solutions to the lesson on common random numbers."""

import numpy as np

import apptrules

service = apptrules.Distribution(distribution="lognormal", mean=21, cv=0.6)
clinic = apptrules.Clinic(patients=10, session_minutes=210, service=service)


def costs(rule: str, seeds: range) -> np.ndarray:
    return np.array([apptrules.evaluate(clinic, rule, sessions=200, seed=s).cost for s in seeds])


equal_gaps = costs("IBFI", range(100))
apart = equal_gaps - costs("OFFSET", range(100, 200))
paired = equal_gaps - costs("OFFSET", range(100))
factor = apart.var() / paired.var()
print(f"1. The spread is {apart.std():.2f} apart and {paired.std():.2f} paired.")
print(f"   Independent draws need {factor:.0f} times the sessions for the same precision.")
assert factor > 10

truth = apptrules.compare(clinic, ["IBFI", "OFFSET"], sessions=1_000_000, seed=1000)
assert truth.rules[0].name == "OFFSET"
print(f"2. OFFSET is better. Apart, {(apart < 0).mean():.0%} of the trials say otherwise;")
print(f"   paired, {(paired < 0).mean():.0%} do.")

best, other = apptrules.compare(clinic, ["IBFI", "OFFSET"], sessions=200, seed=1).rules
saving = best.savings["cost"]
print(f"3. No. The costs' intervals overlap, yet {best.name} saves {saving}, which is above 0.")
assert other.cost - best.cost < best.half_width + other.half_width
assert saving.mean > saving.half_width
