"""What the aircraft can do, and how long a straight stretch of flight takes."""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from outrider.basics.choices import Autopilot, DjiModel
from outrider.basics.numbers import Floats
from outrider.flight.barometer import ERROR, Barometer
from outrider.options.table import option, usual

OneOrMany = TypeVar("OneOrMany", float, Floats)

CORRIDOR_M = 50.0  # the margin that is kept on each side of a leg, and round a launch point
_ACCELERATION = 2.5  # m/s², ArduCopter's default
# A landing slows to this rate from this height above the take-off point, as ArduCopter's does by
# default. PX4's is a little quicker.
SLOW_RATE, SLOW_FROM_M = 0.5, 10.0
_TOUCHDOWN_S = SLOW_FROM_M / SLOW_RATE + 10.0  # with the time to line up


class Limits(NamedTuple):
    """What one kind of autopilot allows. Heights are in metres above the launch point."""

    name: str
    speed: float  # m/s
    usual_height: float  # the ceiling, unless the user sets one
    greatest_height: float
    waypoints: int  # the most that a flight plan may have
    climb_rates: tuple[float, float]  # the least and the most m/s
    descent_rates: tuple[float, float]
    least_speed: float = 0.0  # m/s
    knows_terrain: bool = False  # whether it can fly by terrain data of its own


AUTOPILOTS: dict[Autopilot, Limits] = {
    "ardupilot": Limits(
        "ArduPilot", np.inf, 3000, 3000, 300, (0.2, 10), (0.2, 5), knows_terrain=True
    ),
    "px4": Limits("PX4", 20.0, 3000, 3000, 250, (0.5, 8), (0.5, 4)),
    # A steep stretch is flown at little more than the rate, so no rate may be below the least speed.
    "dji": Limits("DJI", 15.0, 500, 1500, 99, (1, 10), (1, 10), least_speed=1.0),
}


@dataclass(frozen=True)
class FlightRules:
    """The autopilot, heights, rates and wind that flights are planned for, in metres and m/s.

    The default rates of climb and descent are the lower of ArduCopter's and PX4's defaults.
    """

    autopilot: Autopilot = usual("autopilot")
    dji_model: DjiModel = usual("dji_model")
    clearance: float = usual("altitude")
    climb_rate: float = usual("climb_rate")
    descent_rate: float = usual("descent_rate")
    max_height: float | None = None
    wind_speed: float = 0.0
    wind_from: float = 0.0  # degrees, clockwise from north

    @property
    def limits(self) -> Limits:
        """The limits of the chosen autopilot."""
        return AUTOPILOTS[self.autopilot]

    @property
    def ceiling(self) -> float:
        """The greatest height at which to fly, in metres above the launch point."""
        return self.max_height or self.limits.usual_height

    @property
    def greatest_reading(self) -> float:
        """The most that the aircraft may read, in metres above the launch point.

        An autopilot's own limit is one on its reading. The user's may be the law's, and so must
        hold in warm air too, where the aircraft is higher than it reads.
        """
        return math.floor(self.max_height / (1 + ERROR)) if self.max_height else self.ceiling

    def fault(self, airspeed: float) -> str:
        """Return why the autopilot cannot fly so at `airspeed` m/s, or an empty string if it can."""
        limits = self.limits
        for name, rate, (least, most) in (
            ("climb_rate", self.climb_rate, limits.climb_rates),
            ("descent_rate", self.descent_rate, limits.descent_rates),
        ):
            if not least <= rate <= most:
                allowed = (
                    f"Give m/s from {least:g} to {most:g}, which a plan for {limits.name} can hold."
                )
                return option(name) + f" is {rate:g}. {allowed}"
        if 0 < airspeed - self.wind_speed < limits.least_speed:
            return (
                f"A drone of {3.6 * airspeed:g} km/h may make less than {limits.least_speed:g} m/s "
                f"over the ground, which is the least that a plan for {limits.name} can hold. Check "
                + option("drone_speed")
                + " and "
                + option("wind")
                + "."
            )
        return ""

    def ground_speed(self, airspeed: float, bearing: Floats) -> Floats:
        """Return the m/s over the ground on each bearing, in radians, at `airspeed` m/s.

        The result is within the autopilot's limit. We do not count on a tailwind: if it dropped,
        the speed that was set would cost more battery.
        """
        off_wind = bearing - np.radians(self.wind_from)
        head, cross = self.wind_speed * np.cos(off_wind), self.wind_speed * np.sin(off_wind)
        made_good = np.sqrt(np.maximum(airspeed**2 - cross**2, 0.0)) - head
        return np.asarray(np.clip(made_good, 0.01, min(airspeed, self.limits.speed)))

    def speed(self, ground_speed: Floats, length: Floats, rise: Floats) -> Floats:
        """Return the m/s to set for each stretch, so as not to exceed the rate of climb or descent.

        `length` is the stretch's metres over the ground, and `rise` is the metres that it climbs.
        """
        rate = np.where(rise > 0, self.climb_rate, self.descent_rate)
        steepest = np.hypot(length, rise) * rate / np.maximum(np.abs(rise), 1e-9)
        return np.asarray(np.round(np.minimum(ground_speed, np.maximum(steepest, rate)), 2))

    def seconds(self, ground_speed: Floats, length: Floats, rise: Floats) -> Floats:
        """Return the seconds for each stretch, which is given as for `speed`.

        They run from a standstill to a standstill, since DJI stops at every waypoint.
        """
        speed, way = self.speed(ground_speed, length, rise), np.hypot(length, rise)
        return np.asarray(
            way / speed + np.minimum(speed / _ACCELERATION, 2 * np.sqrt(way / _ACCELERATION))
        )

    def takeoff_seconds(self, height: OneOrMany) -> OneOrMany:
        """Return the seconds to climb straight up by `height` metres."""
        return height / self.climb_rate

    def landing_seconds(self, height: OneOrMany) -> OneOrMany:
        """Return the seconds to descend by `height` metres and touch down."""
        return height / self.descent_rate + _TOUCHDOWN_S

    def landing_away_seconds(
        self, barometer: Barometer, over: ArrayLike, ground: ArrayLike
    ) -> Floats:
        """Return the seconds to land on `ground` from the reading `over` it, away from the take-off.

        All of the descent below the take-off point is slow, and the ground may lie deeper than the
        `barometer` reads. Heights are in metres above sea level.
        """
        bottom = barometer.lowest_reading(ground)
        turn = np.clip(barometer.high, bottom, over)
        slowly = (turn - bottom) / min(SLOW_RATE, self.descent_rate)
        return np.asarray(self.landing_seconds(over - turn) + slowly)
