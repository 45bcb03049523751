"""All that routing needs to know of a vehicle. Trucks and drones differ only in this data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from outrider.basics.numbers import Flags, Floats
from outrider.model.travel.drone_networks import NO_SLOW_LANDINGS
from outrider.model.travel.network import Network
from outrider.model.travel.shortest_paths import PathTree, path_tree
from outrider.model.vehicles.evaluator import (
    IN_RANGE,
    ORDERED,
    PLANNED,
    Profile,
    battery_used,
    fits,
    holds,
    part_to_leave,
    with_rounding,
)
from outrider.model.vehicles.step import Position, setting_out


@dataclass(frozen=True, eq=False)
class VehicleType:
    """What a vehicle can do: where and how fast it travels, and what limits its trips.

    It needs `pace` times the `network`'s time, and starts and ends every trip at its `base`. Only a
    truck `delivers` aid. A trip lasts at most `endurance` and delivers at most `capacity`, and a
    `turnaround` (a battery swap or a reload) lies between two trips. The battery holds a `reserve`
    of time beyond the endurance. Each leg to a village ends with a `look`, which the network's
    times include.

    A drone with a `carrier` starts and ends its sorties on that truck, and each takes
    `takeoff_time` beyond its legs, and its last leg any `landing_delay`. Its `base` is the truck's.
    """

    network: Network
    pace: float
    base: int
    delivers: bool
    endurance: float = math.inf
    turnaround: float = 0.0
    cannot_judge: frozenset[int] = frozenset()  # villages whose state it cannot tell from the air
    capacity: float = math.inf
    cannot_serve: frozenset[int] = frozenset()  # whose demand must come whole, and is too much
    reserve: float = 0.0
    look: float = 0.0
    carrier: str | None = None
    takeoff_time: float = 0.0
    slow_landings: Floats = field(default_factory=NO_SLOW_LANDINGS.copy)  # as in `DroneNetworks`

    @property
    def limited(self) -> bool:
        """Whether a route may have to be cut into trips."""
        return self.endurance < math.inf or self.capacity < math.inf

    @cached_property
    def on_battery(self) -> bool:
        """Whether its endurance is limited."""
        return self.endurance < math.inf

    @property
    def full_battery(self) -> float:
        """How long a full battery lasts, with the reserve."""
        return self.endurance + self.reserve

    def time(self, origin: int, target: int) -> float:
        """Return how long it needs from `origin` to `target`."""
        return self.network.times.item(origin, target) * self.pace

    def landing_delay(self, launched_at: int | None, way: Sequence[int]) -> float:
        """Return what a slow landing adds to the last leg of a carried drone's `way`.

        The drone took off at `launched_at`. If `way` leads nowhere, that leg is timed already.
        """
        if launched_at is None or not len(self.slow_landings) or len(set(way)) == 1:
            return 0.0
        return self.takeoff_time * self.slow_landings.item(launched_at, way[-1])

    def can_judge(self, village: int) -> bool:
        """Return whether it can tell if the village is damaged, once it is there."""
        return village not in self.cannot_judge

    @cached_property
    def out_of_range(self) -> frozenset[int]:
        """The places that it cannot reach and return from on one battery."""
        if not self.on_battery:
            return frozenset()
        if self.carrier is None:
            trips = self._outward.times * self.pace + self._to_base
        else:
            trips = np.add(*self.shortest_legs) + self.takeoff_time
        return frozenset(np.flatnonzero(~self.surely_fit(trips)).tolist())

    @cached_property
    def shortest_legs(self) -> tuple[Floats, Floats]:
        """For each place, the time of its quickest leg in, and that of its quickest leg out."""
        times = self.network.times
        others = ~np.eye(len(self.network), dtype=np.bool_)
        inbound, outbound = (times.min(axis, where=others, initial=math.inf) for axis in (0, 1))
        return inbound * self.pace, outbound * self.pace

    def landing_at(self, place: int) -> "VehicleType":
        """Return the type of a carried drone in the air, with the meeting `place` as its base."""
        return replace(self, base=place, carrier=None)

    @cached_property
    def cannot_take(self) -> frozenset[int]:
        """The places that it cannot judge or cannot reach."""
        return self.cannot_judge | self.out_of_range

    def of_use(self, unseen: frozenset[int], damaged: frozenset[int]) -> frozenset[int]:
        """Return the villages where it has something to see or to deliver.

        A stop at any other village is needless.
        """
        to_see = unseen - self.cannot_take
        return to_see | (damaged - self.cannot_serve) if self.delivers else to_see

    def reaches_further(self, place: int, battery: float) -> bool:
        """Return whether `battery` is more than it could have left on a flight to `place`.

        It may then reach villages that are out of range from its base.
        """
        if not self.on_battery:
            return False
        quickest = self._outward.times.item(place) * self.pace
        return not fits(self.order_profile, quickest + battery, 0, 0.0)

    def surely_fit(self, durations: Floats) -> Flags:
        """Return which trip `durations` every solver will accept, however it sums their legs."""
        strict = self._profile(IN_RANGE)
        return np.array([fits(strict, time, 0, 0.0) for time in durations.tolist()], np.bool_)

    @cached_property
    def plan_profile(self) -> Profile:
        """The profile for making plans."""
        return self._profile(PLANNED)

    @cached_property
    def order_profile(self) -> Profile:
        """The profile for following plans that were made elsewhere. It forgives more rounding."""
        return self._profile(ORDERED)

    def used(self, place: int, battery: float) -> float:
        """Return how much of its endurance is spent when it has `battery` left at `place`."""
        return battery_used(self.plan_profile, place, battery)

    def unloaded(self, load: float) -> float:
        """Return how much of a full load is gone with `load` on board; 0 with no capacity."""
        return float(self.capacity - load) if load < self.capacity < math.inf else 0.0

    def load_at(self, at: Position) -> float:
        """Return the aid that is on board at this position. It is infinite with no capacity."""
        return max(0.0, self.capacity - at.unloaded)

    def position(
        self, place: int, ready: float, battery: float, load: float = math.inf
    ) -> Position:
        """Return its `Position` when it can leave `place` at `ready` with this battery and load."""
        used = self.used(place, battery)
        return setting_out(self.plan_profile, place, ready, used, self.unloaded(load))

    def can_unload(self, demand: float, load: float) -> bool:
        """Return whether the `load` on board covers `demand`, give or take rounding."""
        return holds(self.order_profile, self.unloaded(load) + demand)

    def leaves(self, need: float, load: float, divisible: bool) -> float:
        """Return what it leaves of a village's `need` with this `load`, as `part_to_leave` does."""
        return part_to_leave(self.order_profile, self.unloaded(load), need, divisible)

    @property
    def empty_at(self) -> float:
        """The aid unloaded at which nothing but rounding is left. It is infinite with no capacity."""
        rounding = self.order_profile.load_limit - self.capacity
        return self.capacity - rounding if self.capacity < math.inf else math.inf

    def is_empty(self, load: float) -> bool:
        """Return whether `load` is nothing but rounding. With no capacity, it is never empty."""
        return self.unloaded(load) >= self.empty_at

    def way_out(self, place: int) -> list[int]:
        """Return the places between the base and `place` on the quickest way there, in order."""
        return self._passed(self._outward, place)[::-1]

    def way_back(self, place: int) -> list[int]:
        """Return the places between `place` and the base on the quickest way back, in order."""
        return self._passed(self._homeward, place)

    def shorten_base_legs(self, times: Floats) -> None:
        """Overwrite the base's row and column of `times` with the times of the quickest ways."""
        times[self.base], times[:, self.base] = self._outward.times, self._homeward.times

    def _passed(self, tree: PathTree, place: int) -> list[int]:
        passed = []
        while (place := tree.via.item(place)) != self.base:
            passed.append(place)
        return passed

    @cached_property
    def _outward(self) -> PathTree:
        return path_tree(self.network, self.base, np.arange(len(self.network)), inbound=False)

    @cached_property
    def _homeward(self) -> PathTree:
        return path_tree(self.network, self.base, np.arange(len(self.network)), inbound=True)

    @cached_property
    def _to_base(self) -> Floats:
        # With no battery the way back limits nothing, and a large matrix takes long to search.
        if not self.on_battery:
            return self.network.times[:, self.base] * self.pace
        return self._homeward.times * self.pace

    def _profile(self, stage: int) -> Profile:
        return Profile(
            times=self.network.times,
            pace=self.pace,
            base=self.base,
            turnaround=self.turnaround,
            endurance=self.endurance,
            trip_limit=with_rounding(self.endurance, stage),
            capacity=self.capacity,
            load_limit=with_rounding(self.capacity, stage),
            delivers=self.delivers,
            to_base=self._to_base,
        )
