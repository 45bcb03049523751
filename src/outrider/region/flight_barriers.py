"""Says what keeps drones from taking off or from a village: wind, no-fly areas and high ground."""

import math
from typing import Any, NamedTuple

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.messages import Message
from outrider.basics.numbers import Floats
from outrider.basics.wording import some_of
from outrider.flight.airspace import Airspace
from outrider.flight.drone_network import aircraft_of
from outrider.flight.flights import Flights
from outrider.flight.return_home import Homing
from outrider.flight.rules import CORRIDOR_M
from outrider.formats.rasters import tile_name
from outrider.model.problem import Problem, positions_of
from outrider.options.table import option

_STRONGEST_WIND = 0.8  # as a share of the drone's airspeed
_LEAST_CLEARANCE_M = 40
_CHECK_AREAS = "Check those areas"


class Barrier(NamedTuple):
    """Why drones cannot fly at a place, and what the user can do about it.

    `reason` follows the name of the place, as in "lies in a no-fly area". `mend` is a sentence
    without its full stop.
    """

    reason: str
    mend: str


def check_drones(problem: Problem, airspace: Airspace) -> None:
    """Raise an `InputError` if the wind, the autopilot or the base keeps a drone from flying."""
    rules, points = airspace.rules, airspace.points(problem)
    for aircraft in aircraft_of(problem, airspace).values() if problem.fleet.drones else ():
        base, airspeed, carried = aircraft
        if rules.wind_speed > _STRONGEST_WIND * airspeed:
            raise InputError(
                f"A wind of {3.6 * rules.wind_speed:.0f} km/h is too strong for a drone of "
                f"{3.6 * airspeed:.0f} km/h. In "
                + option("wind")
                + " the speed comes first. If that is right, "
                "plan with " + Message(option("drones", "0"), on_page="no drones") + "."
            )
        if fault := rules.fault(airspeed):
            raise InputError(fault)
        if not carried and (barrier := _barrier(airspace, points[base], points[base], carried)):
            raise InputError(
                f"No drone can take off from {problem.ids[base]!r}, which {barrier.reason}. "
                + barrier.mend
                + ", or give the drones another launch point with "
                + option("launch")
                + "."
            )


def barrier_to(flights: Flights, position: Any) -> Barrier | None:
    """Return what keeps every drone from `position`, a longitude and a latitude.

    Return None if no such barrier shows without searching for a way there.
    """
    if (airspace := flights.airspace) is None:
        return None
    point, places = airspace.flat_map.metres(np.array(position)), airspace.points(flights.problem)
    barriers = [
        _barrier(airspace, point, places[aircraft.base], aircraft.carried)
        for aircraft in flights.aircraft
    ]
    return barriers[0] if barriers and all(barriers) else None


def _barrier(airspace: Airspace, point: Floats, home: Floats, carried: bool) -> Barrier | None:
    """Return what keeps a drone based at `home` from `point`, or None. Both are in metres."""
    terrain, rules = airspace.terrain, airspace.rules
    if airspace.no_fly and airspace.no_fly.near(point[None]).item():
        return Barrier(f"lies in a no-fly area, or within {CORRIDOR_M:g} m of one", _CHECK_AREAS)
    if terrain is None:
        return None
    if not ((point > 0) & (point < (airspace.flat_map.width, airspace.flat_map.height))).all():
        return Barrier(
            "lies beyond the terrain that was kept round the first villages", "Plan anew"
        )
    if (ground := terrain.at(terrain.corridor, point[None]).item()) == math.inf:
        tile = tile_name(*airspace.flat_map.degrees(point))
        return Barrier(
            "lies where the elevation data has a void, or ends", f"Add data such as {tile}"
        )
    highest = ground if carried else Homing(terrain, home).highest(point[None]).item()
    if highest == math.inf:
        return Barrier("has no elevation data on its straight way home", "Add data for that ground")
    limit_under_legs, limit_under_returns = airspace.highest_ground(home)
    if ground > limit_under_legs or highest > limit_under_returns:
        return Barrier(
            f"would take a climb to more than {rules.ceiling:,g} m above the "
            + (
                "lowest place, from which a carried drone may take off"
                if carried
                else "launch point"
            ),
            "Give " + option("max_height") + " if the aircraft and the law allow more",
        )
    return None


def notes_on_flight(before: Problem, flights: Flights) -> list[str]:
    """Return warnings about flights that were just timed. `before` is the problem as it was."""
    problem, airspace = flights.problem, flights.airspace
    assert airspace is not None
    rules, notes = airspace.rules, []
    if any(aircraft.airspeed > rules.limits.speed + 1e-9 for aircraft in flights.aircraft):
        notes.append(
            f"{rules.limits.name} flies a plan at no more than {3.6 * rules.limits.speed:g} km/h, "
            "so the drones are timed at that."
        )
    by_reason, positions = dict[Barrier, list[str]](), positions_of(problem)
    no_way = Barrier("has no way round the no-fly areas that is safe", _CHECK_AREAS)
    if airspace.no_fly is None:
        no_way = Barrier(
            "has no way over known ground below the greatest height",
            "Check the elevation data and " + option("max_height"),
        )
    if airspace.terrain and rules.clearance < _LEAST_CLEARANCE_M:
        notes.append(
            f"A clearance of {rules.clearance:g} m is less than trees and the errors of SRTM can "
            "take. Give a greater "
            + option("altitude")
            + ", unless the data is a survey of the surface."
        )
    for village in sorted(problem.villages):
        if problem.places[village].truck_only and not before.places[village].truck_only:
            barrier = barrier_to(flights, positions[village]) or no_way
            by_reason.setdefault(barrier, []).append(repr(problem.ids[village]))
    return notes + [
        f"Left to the trucks, since {'each' if names[1:] else 'it'} {reason}: {some_of(names)}. "
        + mend
        + "."
        for (reason, mend), names in by_reason.items()
    ]
