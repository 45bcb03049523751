"""Array types, and the one tolerance with which times are compared."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Records = NDArray[Any]

TOLERANCE = 1e-9


def no_later(time: float, limit: float) -> bool:
    """Return whether `time` is at most `limit`, give or take rounding."""
    return time <= limit + TOLERANCE * abs(limit)


def less(held: float, taken: float) -> float:
    """Return what remains of an amount. A rest that is due only to rounding counts as none."""
    return 0.0 if no_later(held, taken) else held - taken


def ratio(time: float, reference: float) -> float:
    """Return `time / reference`: 1 if both are 0, and infinity if only `reference` is.

    Two operations that take no time are equally good.
    """
    if reference > 0:
        return time / reference
    return 1.0 if time == 0 else float("inf")
