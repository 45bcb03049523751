"""What each subset of a request's villages costs one vehicle, and the tour behind that cost."""

import numpy as np

from outrider.basics.numbers import Floats
from outrider.model.vehicles.trips import Tour, Trip, tour_of
from outrider.solver.dp import kernels
from outrider.solver.dp.partition import ANY_COST, Checkpoint, convolve
from outrider.solver.dp.table import SubsetTable
from outrider.solver.request import Request, Start, needs_of, stays, type_of


class VehicleCosts:
    """One vehicle's time of return for each subset of the request's villages.

    `finishes[S]` is when it is home if it takes the subset S, or infinity if it cannot take S. The
    `settled` villages are in no subset: the request's only truck takes them all in any case.
    """

    def __init__(
        self,
        request: Request,
        start: Start,
        table: SubsetTable,
        checkpoint: Checkpoint,
        settled: Tour = (),
    ):
        self._stops, self._start, self._table = request.stops, start, table
        self._type = vehicle = type_of(request.problem, start)
        self._stays = stays(request, vehicle)
        self._always = settled if vehicle.delivers else ()
        ready = start.ready + sum(map(request.service, self._always))
        if settled:
            shared = [n for n, stop in enumerate(self._stops) if stop not in settled]
            self._stops = tuple(self._stops[n] for n in shared)
            self._stays = self._stays[shared]
        if vehicle.limited:
            self._demands = needs_of(request).demand[list(self._stops)]
            self.finishes = self._in_trips(checkpoint)
            self.finishes += start.ready
        else:
            self.finishes = self._one_trip(start.node, ready)

    def _one_trip(self, origin: int, ready: float) -> Floats:
        """Return, by subset, when a single trip that leaves `origin` at the time `ready` ends."""
        travel = self._table.lengths(origin, self._stops, self._always)
        travel *= self._type.pace
        if not self._stays.any():
            travel += ready
            return travel
        ends = np.empty(len(travel))
        kernels.subset_sums(float(ready), self._stays, ends)
        ends += travel
        return ends

    def _in_trips(self, checkpoint: Checkpoint) -> Floats:
        """Return, by subset, the time for the trip under way and any number of later trips.

        Each later trip begins with a turnaround.
        """
        vehicle, start = self._type, self._start
        self._first_trip = self._one_trip(start.node, 0)
        self._next_trip = self._one_trip(vehicle.base, 0)
        self._keep_fitting(self._first_trip, vehicle.used(start.node, start.battery), start.load)
        self._keep_fitting(self._next_trip, 0.0, vehicle.capacity)
        self._next_trip += vehicle.turnaround
        self._next_trip[0] = np.inf
        self._later_trips = np.full(len(self._first_trip), np.inf)
        self._later_trips[0] = 0.0
        convolve(self._next_trip, self._later_trips, ANY_COST, True, self._later_trips, checkpoint)
        total = np.full(len(self._first_trip), np.inf)
        convolve(self._first_trip, self._later_trips, ANY_COST, True, total, checkpoint)
        return total

    def _keep_fitting(self, durations: Floats, used: float, load: float) -> None:
        loads = np.empty(len(durations))
        kernels.subset_sums(self._type.unloaded(load), self._demands, loads)
        kernels.keep_fitting(self._type.plan_profile, used, durations, loads)

    def tour(self, subset: int) -> Tour:
        """Return the tour through `subset` that brings the vehicle home at `finishes[subset]`."""
        if not self._type.limited:
            return self._trip(self._start.node, subset)
        _, part = kernels.best_split(self._first_trip, self._later_trips, ANY_COST, True, subset)
        trips = [self._trip(self._start.node, part)]
        while subset := subset ^ part:
            _, part = kernels.best_split(self._next_trip, self._later_trips, ANY_COST, True, subset)
            trips.append(self._trip(self._type.base, part))
        return tour_of(self._type, trips)

    def _trip(self, origin: int, subset: int) -> Trip:
        villages = [village for bit, village in enumerate(self._stops) if subset >> bit & 1]
        return self._table.path(origin, [*villages, *self._always])
