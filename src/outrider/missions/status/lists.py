"""Takes off a crew's list the stops for which there is no reason any more.

A policy may leave those until the vehicle next arrives, but a crew reads its list now. Only what is
shown changes, so that the policy goes on as it would in a simulation.
"""

from dataclasses import replace

from outrider.engine.carrying import CarriedDrone, Carrier
from outrider.engine.mover import Mover
from outrider.missions.state.situation import Situation
from outrider.model.vehicles.trips import Tour, without_needless


def needed_stops(situation: Situation, mover: Mover) -> Tour:
    """Return the mover's next stop, and those after it at which it has something to do.

    A list stays as it is on a graph, and as far as sorties are timed by it.
    """
    crew, track = situation.known.crews[mover.name], situation.track(mover.name)
    base, stops = mover.type.base, mover.stops
    if isinstance(mover, CarriedDrone) or situation.problem.network.edges is not None:
        return stops
    if track.launches:  # they are due when so many stops are left
        return stops
    drones = mover.drones.values() if isinstance(mover, Carrier) else ()
    meetings = {(drone.meet, *drone.stops)[-1] for drone in drones}
    is_bound = stops[:1] == (mover.node,) if mover.moving else track.unloading is None
    # The stop that the crew is bound for stays, and so does every stop up to a drone's landing.
    up_to_meetings = [stops.index(meet) + 1 for meet in meetings if meet in stops]
    fixed = max([1 if is_bound else 0, *up_to_meetings])
    first, rest = stops[:fixed], stops[fixed:]
    to_do = situation.open if mover.type.delivers else situation.to_see(mover.name)
    wanted = {stop for stop in rest if stop in to_do or stop == crew.sent_to}
    origin = (mover.node, *first)[-1]
    # A truck that holds more than is still needed has no limit in the problem, yet it may reload.
    vehicle = replace(mover.type, capacity=crew.capacity) if mover.type.delivers else mover.type
    later = without_needless(vehicle, origin, rest, wanted)
    may_unload_first = mover.node in to_do and (mover.moving or track.unloading is not None)
    is_full = crew.load >= crew.capacity and not may_unload_first
    needed = list(first)
    for number, stop in enumerate((*first, *later)):
        is_idle_reload = mover.type.delivers and is_full and stop == base
        if number >= fixed and not is_idle_reload:
            needed.append(stop)
        is_full = stop == base or (is_full and stop not in to_do)
    goes_home = rest[-1:] == (base,) and needed[-1:] != [base]
    return (*needed, base) if goes_home else tuple(needed)
