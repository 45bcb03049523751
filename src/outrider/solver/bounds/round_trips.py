"""No plan ends before the hardest village has been reached and left, or the last vehicle is home."""

import numpy as np

from outrider.model.network import Network
from outrider.model.numbers import Floats, Ints
from outrider.model.problem import DEPOT
from outrider.solver.request import Request


def round_trip_bound(request: Request) -> float:
    problem = request.problem
    stops = np.array(request.stops, dtype=np.int64)
    service = np.array([request.service(village) for village in request.stops])
    barred = np.array([np.inf if v in request.truck_stops else 0.0 for v in request.stops])
    places = np.append(stops, DEPOT)
    soonest, bound = np.full(len(stops), np.inf), 0.0
    back = {
        network: _quickest(network, DEPOT, places, inbound=True)
        for network in {problem.network_of(start.kind) for start in request.starts}
    }
    for start in set(request.starts):
        network, pace = problem.network_of(start.kind), problem.pace(start.kind)
        out = _quickest(network, start.node, places, inbound=False)
        trips = start.ready + (out + back[network]) * pace
        soonest = np.minimum(soonest, trips[:-1] + (service if start.kind == "truck" else barred))
        bound = max(bound, trips[-1])
    return float(soonest.max(initial=bound))


def _quickest(network: Network, source: int, places: Ints, *, inbound: bool) -> Floats:
    """Times from `source`, or to it, by way of any of `places`: Dijkstra's, where it can help."""
    times = network.times.T if inbound and not network.symmetric else network.times
    quickest: Floats = times[source, places]
    if not network.metric:
        settled = np.zeros(len(places))
        for _ in places:
            nearest = (quickest + settled).argmin()
            settled[nearest] = np.inf
            np.minimum(quickest, quickest[nearest] + times[places[nearest], places], out=quickest)
    return quickest
