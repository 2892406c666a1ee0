"""How often `auto` proves the optimum of a medium unit, and how `type-milp` does where it fails."""

import mdcu

SEEDS, SECONDS = range(2000, 2300), 30


def main() -> None:
    proven = beaten = 0
    for seed in SEEDS:
        case = mdcu.generate("medium", seed=seed)
        plan = mdcu.solve(*case, time_limit=SECONDS)
        if plan.scheduled == plan.bound:  # then no method can book more
            proven += 1
            continue
        rival = mdcu.solve(*case, method="type-milp", time_limit=SECONDS)
        beaten += rival.scheduled > plan.scheduled
        print(
            f"seed {seed}: auto {plan.scheduled}, bound {plan.bound}, type-milp {rival.scheduled}",
            flush=True,
        )
    print(f"proven on {proven} of {len(SEEDS)}; type-milp books more on {beaten}")


if __name__ == "__main__":
    main()
