"""Seeds that are derived from the run's seed, and how the true damage is kept from a policy.

One seed fixes both the sampled damage and all planning. A policy is handed another seed, and any
damage that it samples while it decides comes from another stream, so that it cannot hit on the
truth by guessing the seed.
"""

import hashlib
import random
from contextvars import ContextVar

policy_is_deciding = ContextVar("policy_is_deciding", default=False)


def derived_seed(*keys: object) -> int:
    """Return a 64-bit seed that is the same for the same `keys` on any machine, and hides them."""
    return int.from_bytes(hashlib.sha256(repr(keys).encode()).digest()[:8])


class PolicySeed(int):
    """The seed that a policy is shown in place of the run's, small enough for any generator.

    The solver reads the run's seed back from it, so a policy that makes a solver from its settings
    gets the same truck-only tours as everybody else.
    """

    _of_run: int


def policy_seed(seed: int) -> PolicySeed:
    """Return the seed to show a policy in a run with this `seed`."""
    shown = PolicySeed(derived_seed("policy", int(seed)) % (1 << 31))
    shown._of_run = seed
    return shown


def solver_seed(seed: int) -> int:
    """Return the run's seed that lies behind a `PolicySeed`, and any other seed unchanged."""
    return seed._of_run if isinstance(seed, PolicySeed) else seed


def damage_generator(seed: int) -> random.Random:
    """Return the generator that samples damage. While a policy decides, it is another stream."""
    return random.Random(derived_seed("guess", seed) if policy_is_deciding.get() else seed)
