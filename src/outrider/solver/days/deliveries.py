"""Lets the search for the soonest deliveries plan for nights at the base, with a truck for each shift.

Each of those sets out when its shift begins, and must be home when it ends. A truck's last one has no
such limit, so that there is always room for every village.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from outrider.basics.numbers import Floats
from outrider.model.problem import without_shifts
from outrider.model.vehicles.shifts import shift_at
from outrider.model.vehicles.step import step
from outrider.model.vehicles.trips import Tours
from outrider.model.vehicles.vehicle_type import VehicleType
from outrider.solver.arrivals.annealer import Deliveries
from outrider.solver.days.day_by_day import within_a_day
from outrider.solver.request import Request, Start, types_of

_MOST_SHIFTS = 30  # of each truck; the last takes all later work


class DeliveriesByShift(Deliveries):
    """The deliveries of a request of trucks that has a warm start. Times count from `now`.

    It leaves out the villages that take a night in the field.
    """

    def __init__(
        self, request: Request, service: Floats, demand: Floats, people: Floats, now: float = 0.0
    ):
        self._trucks, near = types_of(request), within_a_day(request)
        rows = zip(request.starts, self._trucks, request.warm_start or (), strict=True)
        by_truck = [
            _by_shift(
                start, truck, [s for s in tour if s in near.villages or s == truck.base], service
            )
            for start, truck, tour in rows
        ]
        count = min(max(map(len, by_truck)) + 1, _MOST_SHIFTS)
        starts, tours, home_by, self._owners = [], [], [], list[int]()
        for number, (start, truck) in enumerate(zip(request.starts, self._trucks, strict=True)):
            spans = (
                truck.shifts[shift_at(truck.shifts, start.ready) :][:count].tolist()
                if truck.sleeps_at_base
                else [(0.0, math.inf)]
            )
            for shift, (begins, ends) in enumerate(spans):
                is_last, ready = shift == len(spans) - 1, max(begins, start.ready)
                outset = Start(start.kind, truck.base, name=start.name) if shift else start
                starts.append(outset._replace(ready=max(0.0, ready - now)))
                pieces = by_truck[number][shift : None if is_last else shift + 1]
                tours.append(_joined(truck, pieces))
                home = max(ends, ready + truck.time(outset.node, truck.base))
                home_by.append(math.inf if is_last else home - now + 1e-9)
                self._owners.append(number)
        problem = without_shifts(request.problem)
        by_shift = replace(near, problem=problem, starts=tuple(starts), warm_start=tuple(tours))
        super().__init__(by_shift, service, demand, people, np.array(home_by))

    def by_truck(self, tours: Tours) -> Tours:
        """Return each truck's tour, given those of its shifts. The step will put the nights between."""
        joined = [tuple[int, ...]() for _ in self._trucks]
        for number, tour in zip(self._owners, tours, strict=True):
            joined[number] += tour
        return tuple(joined)


def _by_shift(
    start: Start, truck: VehicleType, tour: Sequence[int], service: Floats
) -> list[list[int]]:
    """Return the stops of the `tour` that fall into each of the truck's shifts, from the present one."""
    if not truck.sleeps_at_base:
        return [list(tour)]
    at, first = (
        truck.position(start.node, start.ready, start.battery, start.load),
        shift_at(truck.shifts, start.ready),
    )
    pieces: list[list[int]] = [[]]
    for stop in tour:
        at = step(truck.plan_profile, at, stop, service.item(stop))
        pieces += [[] for _ in range(len(pieces), shift_at(truck.shifts, at.arrived) - first + 1)]
        pieces[-1].append(stop)
    return pieces


def _joined(truck: VehicleType, pieces: list[list[int]]) -> tuple[int, ...]:
    return tuple(stop for piece in pieces for stop in (*piece, truck.base))
