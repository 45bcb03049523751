"""Seeds that are derived from the run's, and how the true damage is kept from a policy.

One seed fixes both the sampled damage and all planning. A policy is handed another, and what it
samples while it decides comes from another stream, so that no guess of its own is the truth.
"""

import hashlib
import random
from contextvars import ContextVar

policy_is_deciding = ContextVar("policy_is_deciding", default=False)


def derived_seed(*keys: object) -> int:
    """The same for the same keys on any machine, and it does not give them away."""
    return int.from_bytes(hashlib.sha256(repr(keys).encode()).digest()[:8])


class PolicySeed(int):
    """The seed that a policy is shown: another number, small enough for any library's generator.

    The solver takes it for the run's own, so a policy that makes a solver from its settings gets
    the same truck-only tours as everybody else.
    """

    _of_run: int


def policy_seed(seed: int) -> PolicySeed:
    shown = PolicySeed(derived_seed("policy", int(seed)) % (1 << 31))
    shown._of_run = seed
    return shown


def solver_seed(seed: int) -> int:
    return seed._of_run if isinstance(seed, PolicySeed) else seed


def damage_generator(seed: int) -> random.Random:
    return random.Random(derived_seed("guess", seed) if policy_is_deciding.get() else seed)
