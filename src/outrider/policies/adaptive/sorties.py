"""The flights of one stage, which do not depend on the damage. A battery must last the worst case."""

import math
from typing import NamedTuple

from outrider.basics.numbers import Floats, Ints
from outrider.jit import inline, integer, subroutine
from outrider.model.vehicles.evaluator import holds, round_the_clock
from outrider.model.vehicles.step import setting_out, step, travel
from outrider.policies.adaptive.arrays import Known, drone_profile, truck_profile
from outrider.policies.adaptive.plan import ends_stage, flyer_of, is_driven, place_of


class Sorties(NamedTuple):
    """The flights of a truck's drones from one take-off."""

    longest: float  # from the take-off until the last drone is over the meeting place
    spare: float  # by how much the batteries outlast the truck's drive, if all is damaged
    swap_time: float
    legs: int  # those that the truck drives to the meeting
    drive: float  # until the truck is there, if all is damaged
    excess: float  # 0 if the stage keeps every rule


@inline
def stage_at(stops: Ints, first: int) -> tuple[int, bool]:
    """Return the end of the stage that begins at `first`, and whether a drone flies in it."""
    end, flies = first + 1, flyer_of(stops[first]) > 0
    while not ends_stage(stops[end - 1]):
        flies |= flyer_of(stops[end]) > 0
        end += 1
    return end, flies


@inline
def stage_before(stops: Ints, position: int) -> int:
    """Return where the stage begins that holds this position, or 0 if the position is below that."""
    while position > 0 and not ends_stage(stops[position - 1]):
        position -= 1
    return max(0, position)


@inline
def launch_place(known: Known, truck: int, stops: Ints, first: int) -> int:
    """Return where the stage that begins at `first` takes off: at the truck's stop before it.

    A stop does not count if a report on it is on its way, and will probably spare it.
    """
    for position in range(first - 1, -1, -1):
        place = place_of(stops[position])
        spared = known.seen_at[place] < math.inf and known.chance[place] < 0.5
        if not (flyer_of(stops[position]) or spared):
            return place
    lead = known.leads.stops[truck, : known.leads.sizes[truck]]
    return integer(lead[-1] if len(lead) else known.vehicles[truck]["node"])


@subroutine
def time_sorties(
    known: Known, truck: int, stops: Ints, first: int, end: int, flown: Floats
) -> Sorties:
    """Time the stage between these positions, and note in `flown` when each village is seen."""
    vehicle = round_the_clock(truck_profile(known, truck))
    origin = launch_place(known, truck, stops, first)
    unloaded = known.vehicles[truck]["unloaded"] if first == 0 else 0.0
    at, legs, optional, broken = setting_out(vehicle, origin, 0.0, 0.0, unloaded), 0, False, 0
    for stop in stops[first:end]:
        place = place_of(stop)
        if is_driven(stop) and place != at.place:
            # The truck may neither reload nor run out of aid before the meeting.
            broken += legs > 0 and (at.place == vehicle.base or not holds(vehicle, at.unloaded))
            at = step(vehicle, at, place, known.service[place], known.demand[place])
            legs, optional = legs + 1, flyer_of(stop) > 0
    broken += optional or (legs > 0 and at.place == origin)  # it must come to the meeting, once
    longest, spare, swap_time, excess = 0.0, math.inf, 0.0, 0.0
    for flyer in range(1, known.riders.sizes[truck] + 1):
        drone = drone_profile(known, known.riders.stops[truck, flyer - 1])
        over, flies = setting_out(drone, origin, known.takeoff_time, 0.0, 0.0), False
        for position in range(first, end):
            if flyer_of(stops[position]) == flyer:
                place = place_of(stops[position])
                broken += not known.scoutable[place] or place == at.place
                over, flies = travel(drone, over, place), True
                flown[position] = over.arrived
        if flies:
            flight = travel(drone, over, at.place).arrived
            if len(known.slow_landings):
                flight += known.takeoff_time * known.slow_landings[origin, at.place]
            excess += max(0.0, max(flight, at.arrived) - drone.trip_limit)
            longest, swap_time = max(longest, flight), max(swap_time, drone.turnaround)
            spare = min(spare, drone.endurance - at.arrived if legs else math.inf)
    return Sorties(longest, spare, swap_time, legs, at.arrived, excess + broken * known.scale)
