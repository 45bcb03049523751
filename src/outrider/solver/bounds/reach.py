"""A truck must come within its drones' reach of each village that no drone with a base can take."""

import numpy as np

from outrider.model.problem import Problem, vehicle_types
from outrider.model.shortest_paths import path_tree


def reach_bound(problem: Problem) -> float:
    """On the last return. It is 0 where a flight by way of other places may beat the direct one."""
    types = dict(zip(problem.fleet.names, vehicle_types(problem), strict=True))
    places, drones = np.arange(len(problem.places)), [v for v in types.values() if not v.delivers]
    if not problem.network_of("drone").metric:
        return 0.0
    soonest = np.full(len(places), np.inf)
    for name, truck in types.items():
        if not truck.delivers:
            continue
        ways = (path_tree(truck.network, truck.base, places, inbound=own) for own in (False, True))
        round_trips = np.add(*(way.times for way in ways)) * truck.pace
        soonest = np.minimum(soonest, round_trips)
        for drone in {own for own in drones if own.carrier == name}:
            farthest = drone.ordered.trip_limit - drone.takeoff_time - drone.shortest_legs[1]
            for village in problem.villages - drone.cannot_judge:
                near = drone.network.times[:, village] * drone.pace <= farthest[village]
                soonest[village] = round_trips.min(where=near, initial=soonest[village])
    left = problem.villages.intersection(*(v.cannot_take for v in drones if v.carrier is None))
    return float(soonest[sorted(left)].max(initial=0.0))
