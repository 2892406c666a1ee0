"""Try a seeded random sample of mutants, and list those that no test catches."""

import argparse
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from mutation.areas import AREAS
from mutation.mutants import Mutant, mutants_in
from mutation.trials import is_caught, survey

ROOT = Path(__file__).resolve().parent.parent


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m mutation", description=__doc__)
    parser.add_argument("--area", action="append", choices=AREAS, help="By default all of them.")
    parser.add_argument("--count", type=int, default=200, help="How many mutants to try.")
    parser.add_argument("--seed", type=int, default=0, help="Another seed gives a fresh sample.")
    parser.add_argument("--jobs", type=int, default=1, help="How many to try at once.")
    parser.add_argument(
        "--only",
        action="append",
        metavar="FILE[:LINE]",
        help="Keep to the mutants of this file or line. Repeat for more.",
    )
    parser.add_argument("--list", action="store_true", help="List the sample, and try nothing.")
    return parser.parse_args()


def _sample(options: argparse.Namespace) -> list[tuple[str, Mutant]]:
    """Draw mutants with their areas. Each has the same chance, so a larger area gets more."""
    everything = [
        (name, mutant)
        for name in options.area or AREAS
        for pattern in AREAS[name].sources
        for mutant in mutants_in(ROOT, pattern)
        if not options.only or {mutant.path, f"{mutant.path}:{mutant.line}"} & {*options.only}
    ]
    chosen = random.Random(options.seed).sample(everything, min(options.count, len(everything)))
    print(f"{len(chosen)} of {len(everything):,} mutants, by seed {options.seed}.", flush=True)
    return sorted(chosen, key=lambda pair: (pair[0], pair[1].path, pair[1].line))


def main() -> None:
    options = _arguments()
    sample = _sample(options)
    if options.list:
        print("\n".join(f"{area}: {mutant}" for area, mutant in sample))
        return
    tried, caught = Counter(area for area, _ in sample), Counter[str]()
    with ThreadPoolExecutor(options.jobs) as pool:
        surveys = dict(zip(tried, pool.map(lambda a: survey(ROOT, AREAS[a]), tried), strict=True))
        verdicts = pool.map(lambda pair: is_caught(ROOT, pair[1], surveys[pair[0]]), sample)
        for (area, mutant), verdict in zip(sample, verdicts, strict=True):
            caught[area] += verdict
            print(f"{'caught' if verdict else 'MISSED'}  {mutant}", flush=True)
    for area, count in tried.items():
        print(f"{area}: {caught[area]} of {count} caught")
    print(f"In all, {caught.total()} of {tried.total()} were caught.")
    print("Read each that was missed: either it changes nothing, or a test is lacking.")


if __name__ == "__main__":
    main()
