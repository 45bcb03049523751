"""Proves one vehicle's tour optimal, with degree constraints and subtour cuts added as needed.

The cuts are found on the linear relaxation first, where solving again is cheap.
"""

import math

import numpy as np
from scipy.sparse.csgraph import connected_components

from outrider.basics.numbers import Flags, Floats, no_later
from outrider.model.vehicles.trips import Tour
from outrider.solver.milp.formulation import arc_times
from outrider.solver.milp.program import Program
from outrider.solver.request import Request, Solution, stays, types_of
from outrider.solver.settings import Deadline

_MOST_ROUNDS = 60  # of solving and cutting; the relaxation gets ten times as many
_MOST_BRANCHES = 5000


def prove_tour(request: Request, known: Solution, seed: int, deadline: Deadline) -> Solution:
    """Return the optimal tour, or `known` with the best bound found if the proof takes too long."""
    unit = known.makespan / 1000
    model = _Model(request, unit, seed)
    bound = known.lower_bound
    for integral in (False, True):
        if integral:
            model.program.make_integer(model.columns)
        for _ in range(_MOST_ROUNDS * (1 if integral else 10)):
            if integral:
                model.program.start_from(model.values(known.tours[0]))
            outcome = model.program.solve(deadline, _MOST_BRANCHES)
            bound = max(bound, outcome.bound * unit + model.offset)
            if not outcome.proven or outcome.values is None or no_later(known.makespan, bound):
                return Solution.of(request, known.tours, bound, "milp")
            if not model.cut_subtours(outcome.values):
                if integral:
                    tours = request.better(known.tours, (model.tour(outcome.values),))
                    return Solution.of(request, tours, math.inf, "milp")
                break
    return Solution.of(request, known.tours, bound, "milp")


class _Model:
    """The program for one tour, with every time divided by `unit`.

    It has a variable for each edge if direction makes no difference, and otherwise for each arc.
    `offset` is the part of the tour's time that the objective leaves out.
    """

    def __init__(self, request: Request, unit: float, seed: int):
        self._stops, (start,) = request.stops, request.starts
        (vehicle,) = types_of(request)
        times = arc_times(request, start)
        service = stays(request, vehicle)
        self._size = size = len(times)
        self._undirected = start.node == vehicle.base and vehicle.network.symmetric
        self.offset = 0.0
        if self._undirected:
            self.offset = start.ready + float(service.sum())
            times[:, 1:] -= service
            times[0] -= start.ready
        pairs = np.triu(np.ones((size, size)), 1) if self._undirected else 1 - np.eye(size)
        self._a, self._b = a, b = np.nonzero(pairs)
        self.program = Program(seed)
        self.columns = self.program.variables(len(a), 0, 1)
        self.program.minimise(self.columns, times[a, b] / unit)
        for node in range(size):
            if self._undirected:
                self.program.constrain(self.columns[(a == node) | (b == node)], 1, 2, 2)
            else:
                self.program.constrain(self.columns[a == node], 1, 1, 1)
                self.program.constrain(self.columns[b == node], 1, 1, 1)

    def _flows(self, values: Floats) -> Floats:
        flows = np.zeros((self._size, self._size))
        flows[self._a, self._b] = values
        return flows

    def cut_subtours(self, values: Floats) -> bool:
        """Forbid the subtours in `values`, and return whether any was found.

        A subtour is a set of nodes whose border is crossed less than twice.
        """
        flows = self._flows(values)
        subsets = _weak_cuts(flows + flows.T)
        for inside in subsets:
            inside = inside if 2 * inside.sum() <= self._size else ~inside
            within = self.columns[inside[self._a] & inside[self._b]]
            self.program.constrain(within, 1, -math.inf, float(inside.sum() - 1))
        return bool(subsets)

    def values(self, tour: Tour) -> Floats:
        """Return the value of each variable in the solution that stands for `tour`."""
        nodes = np.array([0, *(self._stops.index(village) + 1 for village in tour)])
        used = np.zeros((self._size, self._size))
        used[nodes, np.roll(nodes, -1)] = 1
        return np.asarray((used + used.T if self._undirected else used)[self._a, self._b])

    def tour(self, values: Floats) -> Tour:
        """Return the tour that `values` stand for. They must be whole, and free of subtours."""
        flows = self._flows(values)
        flows = flows + flows.T if self._undirected else flows
        tour, node = [], 0
        for _ in self._stops:
            flows[:, node] = 0
            node = int(flows[node].argmax())
            tour.append(self._stops[node - 1])
        return tuple(tour)


def _weak_cuts(flows: Floats) -> list[Flags]:
    """Return sets of nodes with a flow of less than 2 across their border.

    These are the components if there are several, and otherwise the cuts that the phases of Stoer
    and Wagner's algorithm find.
    """
    count, labels = connected_components(flows > 1e-6, directed=False)
    if count > 1:
        return [labels == label for label in range(count)]
    cuts = []
    members = np.eye(len(flows), dtype=np.bool_)
    unmerged = list(range(len(flows)))
    while len(unmerged) > 1:
        attachment = np.full(len(flows), -np.inf)
        attachment[unmerged] = 0
        previous = last = unmerged[0]
        for _ in unmerged:
            previous, last = last, int(attachment.argmax())
            across = attachment[last]
            attachment += flows[last]
            attachment[last] = -np.inf
        if across < 2 - 1e-4:
            cuts.append(members[last].copy())
        members[previous] |= members[last]
        flows[previous] += flows[last]
        flows[:, previous] += flows[:, last]
        unmerged.remove(last)
    return cuts
