"""No plan ends before the hardest village has been reached and left, or the last vehicle is home."""

import numpy as np

from outrider.model.shortest_paths import path_tree
from outrider.solver.request import Request, stays, types_of


def round_trip_bound(request: Request) -> float:
    types = types_of(request)
    soonest, bound = np.full(len(request.stops), np.inf), 0.0
    for vehicle in dict.fromkeys(types):
        network, places = vehicle.network, np.array([*request.stops, vehicle.base])
        back = path_tree(network, vehicle.base, places, inbound=True).times
        for start in {s for s, own in zip(request.starts, types, strict=True) if own is vehicle}:
            out = path_tree(network, start.node, places, inbound=False).times
            trips = start.ready + (out + back) * vehicle.pace
            soonest = np.minimum(soonest, trips[:-1] + stays(request, vehicle))
            bound = max(bound, trips[-1])
    return float(soonest.max(initial=bound))
