"""The least value, and then the soonest last return, over every way to share out a small request."""

import math
from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from outrider.basics.numbers import TOLERANCE, Floats
from outrider.model.rules.trips import Tour, Tours
from outrider.model.vehicle_type import VehicleType
from outrider.solver.arrivals.labels import CHOICE, END, LABEL, Stops, choose, fill_labels
from outrider.solver.dp.kernels import subset_sums
from outrider.solver.dp.memory import check_memory
from outrider.solver.dp.partition import Pause, least_largest, least_sum, partition, share_out
from outrider.solver.dp.table import table_bytes, table_for
from outrider.solver.dp.vehicle import VehicleCosts
from outrider.solver.request import Request, Start, needs_of, stays, to_serve, types_of
from outrider.solver.settings import Deadline, OutOfTimeError, Settings

_BLOCK = 1 << 13
_TIE = 1 + TOLERANCE / 10


def exact_tours(request: Request, settings: Settings, deadline: Deadline) -> Tours:
    """Raises `OutOfTimeError` if the deadline passes during long work."""
    size, types = len(request.stops), types_of(request)
    per_type = table_bytes(size) * LABEL.itemsize // 8
    check_memory(len(set(types)) * per_type + (8 * CHOICE.itemsize * len(types) << size), size)

    def pause(done: float) -> None:
        settings.report("Trying every order", done)
        if deadline.passed:
            raise OutOfTimeError

    ways = {own: _Ways(request, own, pause) for own in dict.fromkeys(types) if own.delivers}
    vehicles = [
        _Truck(ways[own], start)
        if own.delivers
        else _Drone(request, start, table_for(own, request.stops, settings, deadline), pause)
        for start, own in zip(request.starts, types, strict=True)
    ]
    share = _by_waiting if request.objective == "waiting" else _by_last_delivery
    subsets = share(vehicles, pause)
    return tuple(vehicle.tour(subset) for vehicle, subset in zip(vehicles, subsets, strict=True))


class _Ways:
    """The labels of one type of truck, wherever it starts."""

    def __init__(self, request: Request, truck: VehicleType, pause: Pause):
        places, subsets = np.array(request.stops), 1 << len(request.stops)
        served, people_in = np.isin(places, list(to_serve(request))), np.empty(subsets)
        subset_sums(0.0, request.problem.people[places] * served, people_in)
        demand, waiting = needs_of(request).demand[places], request.objective == "waiting"
        self.truck = truck
        self.stops = Stops(places, stays(request, truck), demand, served, people_in, waiting)
        self.labels = np.zeros(len(places) * (subsets // 2 + 8), dtype=LABEL)
        self.firsts, done = np.zeros(subsets + 1, dtype=np.int64), 1
        while done < subsets:
            if done > 1:
                pause(done / subsets)
            end = min(done + _BLOCK, subsets)
            done = fill_labels(truck.planned, self.stops, self.labels, self.firsts, done, end)
            if done < end:
                check_memory(3 * self.labels.nbytes, len(places))
                self.labels = np.concatenate([self.labels, np.zeros_like(self.labels)])


class _Truck:
    """`values` and `finishes` are by subset."""

    def __init__(self, ways: _Ways, start: Start):
        self._ways = ways
        self._start = int(start.node), float(start.ready), ways.truck.unloaded(start.load)
        self._choices = np.zeros(len(ways.firsts) - 1, dtype=CHOICE)
        self.settle_for(0.0)

    def settle_for(self, value: float) -> None:
        """Where a way has this value or less, take the one of those that is home soonest."""
        ways, choices = self._ways, self._choices
        choose(
            ways.truck.planned, ways.stops, ways.labels, ways.firsts, self._start, value, choices
        )
        self.values, self.finishes = choices["value"].copy(), choices["finish"].copy()

    def tour(self, subset: int) -> Tour:
        ways, choice, tour = self._ways, self._choices[subset], []
        label, reloads = choice["label"], choice["reloads"]
        while label != END:
            own = ways.labels[label]
            tour += [ways.truck.base] * reloads + [ways.stops.places.item(own["bit"])]
            label, reloads = own["onward"], own["reloads"]
        return tuple(tour)


class _Drone(VehicleCosts):
    @property
    def values(self) -> Floats:
        return np.where(self.finishes < np.inf, 0.0, np.inf)


def _by_last_delivery(vehicles: Sequence[_Truck | _Drone], pause: Pause) -> list[int]:
    least = least_largest([own.values for own in vehicles], pause) * _TIE
    for own in vehicles:
        if isinstance(own, _Truck):
            own.settle_for(least)
    return partition([np.where(v.values <= least, v.finishes, np.inf) for v in vehicles], pause)


def _by_waiting(vehicles: Sequence[_Truck | _Drone], pause: Pause) -> list[int]:
    """Bisects for the soonest return that costs no waiting."""

    def home_by(time: float) -> list[Floats]:
        return [np.where(own.finishes <= time * _TIE, own.values, np.inf) for own in vehicles]

    least = least_sum(home_by(math.inf), math.inf, pause)
    times = np.unique(np.concatenate([v.finishes[v.values <= least * _TIE] for v in vehicles]))

    def suffices(time: float) -> bool:
        return least_sum(home_by(time), least * _TIE, pause) <= least * _TIE

    makespan = times.item(bisect_left(times.tolist(), True, key=suffices))
    tidiness = (least * TOLERANCE / 100 / len(vehicles) or 1.0) / (makespan or 1.0)
    pairs = zip(home_by(makespan), vehicles, strict=True)
    costs = [np.where(v <= least * _TIE, v + tidiness * own.finishes, np.inf) for v, own in pairs]
    return share_out(costs, math.inf, pause)
