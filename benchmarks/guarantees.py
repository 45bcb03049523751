"""Looks for broken promises and false bounds, on seeded instances aimed at batteries or at loads."""

import argparse
import sys

from joblib import Parallel, delayed

from tests.support import loads
from tests.support.tight_batteries import faults, tight_scenario


def faults_at(seed: int, with_loads: bool) -> list[str]:
    """Return the faults on this seed's instance. One in 100 has up to 14 villages, the rest 8."""
    villages = 8 if seed % 100 else 14
    try:
        if with_loads:
            return loads.faults(loads.loaded_scenario(seed, villages))
        return faults(tight_scenario(seed, villages), seed)
    except Exception as error:
        return [repr(error)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=int, default=20_000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--loads", action="store_true")
    asked = parser.parse_args()
    seeds, faulty = range(asked.first_seed, asked.first_seed + asked.instances), 0
    results = Parallel(-1, return_as="generator")(
        delayed(faults_at)(seed, asked.loads) for seed in seeds
    )
    for seed, found in zip(seeds, results, strict=True):
        if found:
            faulty += 1
            print(f"seed {seed}:", "; ".join(found), flush=True)
    print(f"{faulty} of {len(seeds):,} instances show a fault")
    sys.exit(faulty > 0)
