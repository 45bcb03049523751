"""Translates a request into the search's arrays, and its links back into tours."""

import math
from collections.abc import Sequence

import numpy as np

from outrider.model.numbers import Floats
from outrider.model.problem import DEPOT
from outrider.solver.request import Request, Start, Tour, Tours
from outrider.solver.search.neighbours import neighbour_lists
from outrider.solver.search.state import (
    CONTROL,
    NODE,
    NOWHERE,
    ROUTE,
    VEHICLE,
    Indices,
    Records,
    Search,
)

_ROUNDING = 1 + 1e-10


class Layout:
    """What all lines of a search share. A drone may fly `sorties` more after its current one."""

    def __init__(self, request: Request, sorties: int):
        self.request = request
        self.size = len(request.stops)
        problem = request.problem
        kinds = sorted({start.kind for start in request.starts}, reverse=True)
        self._networks = list(dict.fromkeys(problem.network_of(kind) for kind in kinds))
        self.symmetric = all(network.symmetric for network in self._networks)
        self.routes_of: list[range] = []
        for start in request.starts:
            first = self.routes_of[-1].stop if self.routes_of else 0
            self.routes_of.append(range(first, first + 1 + sorties * (start.battery < math.inf)))
        self.routes = self._routes()
        self.nodes = self._nodes()
        self.times = self._times()
        places = self.nodes["place"].astype(np.int64)
        self.near, self.candidates = neighbour_lists(
            self.times[0],
            self.symmetric,
            places,
            self.size,
            nearest=40,
            close=3,
            width=6,
        )

    def _routes(self) -> Records:
        problem = self.request.problem
        routes = np.zeros(self.routes_of[-1].stop, ROUTE)
        for vehicle, (start, own) in enumerate(
            zip(self.request.starts, self.routes_of, strict=True)
        ):
            part = routes[own.start : own.stop]
            part["vehicle"], part["drone"] = vehicle, start.kind == "drone"
            part["layer"] = self._networks.index(problem.network_of(start.kind))
            part["pace"] = problem.pace(start.kind)
            part["limit"][0] = start.battery * _ROUNDING
            part["limit"][1:] = problem.fleet.endurance * _ROUNDING
            part["swap"][1:] = problem.fleet.swap_time
        return routes

    def _nodes(self) -> Records:
        request = self.request
        nodes = np.zeros(self.size + 2 * len(self.routes), NODE)
        nodes["next"] = nodes["prev"] = NOWHERE
        nodes["route"][self.size :] = np.arange(len(self.routes)).repeat(2)
        villages = nodes[: self.size]
        villages["place"] = request.stops
        villages["service"] = [request.service(village) for village in request.stops]
        villages["truck_only"] = [village in request.truck_stops for village in request.stops]
        for start, own in zip(request.starts, self.routes_of, strict=True):
            nodes["place"][self.head(own[0])] = start.node
        return nodes

    def _times(self) -> Floats:
        if len(self._networks) == 1:
            return self._networks[0].times[None]
        used, self.nodes["place"] = np.unique(self.nodes["place"], return_inverse=True)
        times = np.empty((len(self._networks), len(used), len(used)))
        for layer, network in zip(times, self._networks, strict=True):
            layer[:] = network.times[used[:, None], used]
        times.flags.writeable = False  # so that it has the same type for Numba as a network's own
        return times

    def head(self, route: int) -> int:
        return self.size + 2 * route

    def new_search(self, seed: int) -> Search:
        vehicles = np.zeros(len(self.request.starts), VEHICLE)
        earliest = min(start.ready for start in self.request.starts)
        vehicles["ready"] = [start.ready - earliest for start in self.request.starts]
        control = np.zeros(1, CONTROL)
        control["villages"], control["symmetric"] = self.size, self.symmetric
        control["random"] = seed
        control["cap"] = control["best_makespan"] = control["best_total"] = np.inf
        best = self.successors(((),) * len(vehicles))
        return Search(self.times, self.nodes.copy(), self.routes.copy(), vehicles, control, best)

    def successors(self, tours: Tours) -> Indices:
        """Links for as much of `tours` as is asked for and allowed."""
        free = {village: node for node, village in enumerate(self.request.stops)}
        successors = np.full(len(self.nodes), NOWHERE, dtype=np.int32)
        for start, own, tour in zip(self.request.starts, self.routes_of, tours, strict=True):
            sorties = self._sorties(start, tour, free, len(own))
            for route, sortie in zip(own, sorties, strict=True):
                successors[[self.head(route), *sortie]] = [*sortie, self.head(route) + 1]
        return successors

    def _sorties(
        self, start: Start, tour: Tour, free: dict[int, int], most: int
    ) -> list[list[int]]:
        problem = self.request.problem
        barred = self.request.truck_stops if start.kind == "drone" else frozenset()
        sorties: list[list[int]] = [[] for _ in range(most)]
        current, place, battery = 0, start.node, start.battery
        for stop in tour:
            if stop == DEPOT and current + 1 < most:
                current, place, battery = current + 1, DEPOT, problem.fleet.endurance
            if stop not in free or stop in barred:
                continue
            if battery < math.inf:
                left = battery - problem.time("drone", place, stop)
                if left + 1e-11 * problem.fleet.endurance < problem.time("drone", stop, DEPOT):
                    continue
                place, battery = stop, left
            sorties[current].append(free.pop(stop))
        return sorties

    def tours(self, successors: Indices) -> Tours:
        links = successors.tolist()
        tours = []
        for own in self.routes_of:
            tour = self._stops(links, own[0])
            for route in own[1:]:
                if sortie := self._stops(links, route):
                    tour += [DEPOT, *sortie]
            tours.append(tuple(tour))
        return tuple(tours)

    def _stops(self, links: Sequence[int], route: int) -> list[int]:
        stops, node = [], links[self.head(route)]
        while node < self.size:
            stops.append(self.request.stops[node])
            node = links[node]
        return stops
