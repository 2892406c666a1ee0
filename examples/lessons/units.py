"""Solutions to the lesson on units and overfitting."""

import numpy as np

import apptrules


def clinic_in(ticks_a_minute: int) -> apptrules.Clinic:
    service = apptrules.Distribution(distribution="lognormal", mean=21 * ticks_a_minute, cv=0.5)
    return apptrules.Clinic(patients=10, session_minutes=210 * ticks_a_minute, service=service)


def drift(formula: apptrules.Formula) -> float:
    """The most minutes by which an appointment moves when only the unit of time changes."""
    minutes, ticks = (np.array(formula.times(clinic_in(scale))) for scale in (1, 6))
    return float(abs(minutes - ticks / 6).max())


sound, unsound = apptrules.Formula("i*M + 0.02*i*V"), apptrules.Formula("i*M + 0.002*i*V*V")
print(f"1. The sound rule moves by {drift(sound):.1f} minutes, the other by {drift(unsound):.1f}.")
assert drift(sound) < 1e-6 < 1 < drift(unsound)

repaired, changes = unsound.repair()
swaps = ", ".join(f"{change.old} to {change.new}" for change in changes)
print(f"2. Changing {swaps} gives {repaired}, which moves by {drift(repaired):.1f}.")
print("   Repair restores the units, not the quality. Selection must see to that.")
assert drift(repaired) < 1e-6

clinic, rng = clinic_in(1), np.random.default_rng(0)
rules = [f"i*M + ({a:.2f} + {b:.2f}*i)*V" for a, b in rng.normal(0, [0.6, 0.2], (60, 2))]


def gain(rule: str, sessions: int, seed: int) -> float:
    usual, new = (
        apptrules.evaluate(clinic, r, sessions=sessions, seed=seed) for r in ("IBFI", rule)
    )
    return usual.cost - new.cost


print("3. The winner's gain, as a mean over five tries:")
flattery = {}
for sessions in (5, 50, 5_000):
    gains = []
    for seed in range(5):
        costs = [apptrules.evaluate(clinic, r, sessions=sessions, seed=seed).cost for r in rules]
        winner = rules[int(np.argmin(costs))]
        gains.append((gain(winner, sessions, seed), gain(winner, 100_000, 99)))
    trained, fresh = np.mean(gains, axis=0)
    flattery[sessions] = trained - fresh
    print(
        f"   chosen on {sessions:5,} sessions: {trained:+.2f} on those, {fresh:+.2f} on fresh ones"
    )
print("   New draws stop luck from being inherited. Only unused ones measure the winner fairly.")
assert flattery[5] > 5 * abs(flattery[5_000])
