"""High norms by repeated squaring, which is far quicker than a power."""

import math

from outrider.jit import inline


@inline
def squared(share: float, times: int) -> float:
    for _ in range(times):
        share *= share
    return share


@inline
def rooted(power: float, times: int) -> float:
    for _ in range(times):
        power = math.sqrt(power)
    return power
