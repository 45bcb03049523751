"""How far the height that an aircraft reads can be from its true height.

A barometer is right at the take-off point, and assumes the standard atmosphere from there. In cold
air the aircraft has climbed less than it reads, and in warm air it has descended more.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from outrider.basics.numbers import Floats

AIR_WITHIN_C = 20
ERROR = 0.08
"""The error in air that is `AIR_WITHIN_C` off the standard, as a share of the height from take-off.

It is that difference over the temperature in kelvin, which is above 250 up to 5,800 m.
"""


def standard_celsius(height: float) -> float:
    """Return the temperature of the standard atmosphere at `height` metres above sea level."""
    return 15 - 0.0065 * height


class Barometer(NamedTuple):
    """That of an aircraft which took off from ground between `low` and `high`.

    All heights and readings are in metres above sea level.
    """

    low: float
    high: float

    def highest_reading(self, height: ArrayLike) -> Floats:
        """Return the whole metres to fly at, so as to be at least at this true `height`.

        It is convex in the height, so a line between two such readings is high enough too.
        """
        cold, warm = _reading(height, self.low, -ERROR), _reading(height, self.high, ERROR)
        return np.asarray(np.ceil(np.maximum(cold, warm)))

    def lowest_reading(self, height: ArrayLike) -> Floats:
        """Return the least that it may read at this true `height`."""
        cold, warm = _reading(height, self.high, -ERROR), _reading(height, self.low, ERROR)
        return np.asarray(np.minimum(cold, warm))

    def highest_truth(self, reading: Floats) -> Floats:
        """Return the greatest true height at which it may have this `reading`."""
        return reading + ERROR * np.maximum(reading - self.low, self.high - reading)


def _reading(height: ArrayLike, takeoff: float, error: float) -> Floats:
    return np.asarray(np.round(takeoff + (np.asarray(height) - takeoff) / (1 + error), 6))
