"""What each subset of a request's villages costs one vehicle, and the tour behind that cost."""

import math

import numpy as np

from outrider.model.numbers import Floats
from outrider.model.problem import DEPOT
from outrider.solver.dp import kernels
from outrider.solver.dp.partition import ANY_COST, Pause, convolve
from outrider.solver.dp.table import SubsetTable
from outrider.solver.request import Request, Start, Tour


class VehicleCosts:
    """`finishes[S]` is when the vehicle is home if it takes S, and infinite if it may not."""

    def __init__(self, request: Request, start: Start, table: SubsetTable, pause: Pause):
        self._stops, self._start, self._table = request.stops, start, table
        pace = request.problem.pace(start.kind)
        travel = table.lengths(start.node, request.stops)
        travel *= pace
        if start.battery < math.inf:
            travel = self._with_sorties(request, travel, pause)
        if start.kind == "truck":
            stays = [request.service(village) for village in request.stops]
        else:
            stays = [math.inf if v in request.truck_stops else 0.0 for v in request.stops]
        self.finishes = np.empty(len(travel))
        kernels.subset_sums(float(start.ready), np.array(stays), self.finishes)
        self.finishes += travel

    def _with_sorties(self, request: Request, travel: Floats, pause: Pause) -> Floats:
        """The current sortie, then any number of others, each after a battery swap."""
        fleet = request.problem.fleet
        rounds = self._table.lengths(DEPOT, request.stops) * request.problem.pace("drone")
        rounding = 1 + 1e-12
        self._first = np.where(travel <= self._start.battery * rounding, travel, np.inf)
        self._sortie = np.where(rounds <= fleet.endurance * rounding, rounds, np.inf)
        self._sortie += fleet.swap_time
        self._sortie[0] = np.inf
        self._later = np.full(len(travel), np.inf)
        self._later[0] = 0.0
        convolve(self._sortie, self._later, ANY_COST, True, self._later, pause)
        total = np.full(len(travel), np.inf)
        convolve(self._first, self._later, ANY_COST, True, total, pause)
        return total

    def tour(self, subset: int) -> Tour:
        if self._start.battery == math.inf:
            return self._path(self._start.node, subset)
        _, part = kernels.best_split(self._first, self._later, ANY_COST, True, subset)
        tour = self._path(self._start.node, part)
        while subset := subset ^ part:
            _, part = kernels.best_split(self._sortie, self._later, ANY_COST, True, subset)
            tour += (DEPOT, *self._path(DEPOT, part))
        return tour

    def _path(self, origin: int, subset: int) -> Tour:
        villages = [village for bit, village in enumerate(self._stops) if subset >> bit & 1]
        return self._table.path(origin, villages)
