"""The simplest lower bound on the last return: the round trip to the hardest village."""

import numpy as np

from outrider.model.travel.shortest_paths import path_tree
from outrider.solver.request import Request, stays, types_of


def round_trip_bound(request: Request) -> float:
    """Return the soonest that a vehicle can be home from the village that takes longest.

    If some vehicle needs longer than that just to get home from its start, return that time.
    """
    types = types_of(request)
    soonest, bound = np.full(len(request.stops), np.inf), 0.0
    for vehicle in dict.fromkeys(types):
        network, places = vehicle.network, np.array([*request.stops, vehicle.base])
        back = path_tree(network, vehicle.base, places, inbound=True).times
        pairs = zip(request.starts, types, strict=True)
        starts = {start for start, start_type in pairs if start_type is vehicle}
        for start in starts:
            out = path_tree(network, start.node, places, inbound=False).times
            # Where drones have several bases, a network is metric but for the ways through those.
            out = np.minimum(out, out[-1] + network.times[vehicle.base, places])
            returns = start.ready + (out + back) * vehicle.pace
            soonest = np.minimum(soonest, returns[:-1] + stays(request, vehicle))
            bound = max(bound, returns[-1])
    return float(soonest.max(initial=bound))
