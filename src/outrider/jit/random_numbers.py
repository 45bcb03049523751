"""Random numbers for compiled code, which can hold no NumPy generator without allocating."""

import math

import numpy as np
from numpy.typing import NDArray

from outrider.jit import inline, integer

RandomState = NDArray[np.uint64]
"""The one word of a 64-bit linear congruential generator, with Knuth's multiplier."""


def new_random_state(seeds: np.random.Generator) -> RandomState:
    """Return the state of a new generator, seeded with one draw from `seeds`."""
    return np.array([seeds.integers(1 << 62)], dtype=np.uint64)


@inline
def random_bits(state: RandomState) -> int:
    """Advance the generator, and return its upper 31 bits. The lower ones repeat too soon."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1)
    return integer(state[0] >> np.uint64(33))


@inline
def random_below(state: RandomState, limit: int) -> int:
    """Return a whole number from 0 up to, but not including, `limit`."""
    return (random_bits(state) * limit) >> 31


@inline
def one_in(state: RandomState, times: int) -> bool:
    """Return True once in so many `times`, on average."""
    return random_below(state, times) == 0


@inline
def random_share(state: RandomState) -> float:
    """Return a number strictly between 0 and 1."""
    return (random_bits(state) + 0.5) / (1 << 31)


@inline
def metropolis_threshold(state: RandomState, temperature: float) -> float:
    """Draw by how much a move may raise the cost and still be accepted."""
    return -temperature * math.log(random_share(state))
