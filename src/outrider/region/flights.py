"""From the options about flight to a region's airspace, and the drones' times in it."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.input_warnings import caution
from outrider.basics.messages import Message
from outrider.basics.numbers import Floats
from outrider.basics.wording import some_of
from outrider.flight.airspace import Airspace
from outrider.flight.drone_network import aircraft_of, is_timed_for, with_flight_times
from outrider.flight.flat_map import Plane
from outrider.flight.return_home import Homing
from outrider.flight.rules import CORRIDOR_M, FlightRules
from outrider.flight.terrain import Terrain
from outrider.formats.files import about, warn
from outrider.formats.rasters import tile_name
from outrider.inputs.tables.quantities import speed
from outrider.model.problem import Problem, positions_of
from outrider.options.table import option
from outrider.region import sources
from outrider.region.options import (
    FLIGHT_OPTIONS,
    Options,
    given_among,
    nominal_speed,
)
from outrider.region.region import Region

_POINTS = ["N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE"]
_POINTS += ["S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"]
_STRONGEST_WIND = 0.8  # of the drone's speed
_DATA_ERROR_M, _LEAST_CLEARANCE_M = 10, 40
_CHECK_AREAS = "Check those areas"


class Barrier(NamedTuple):
    reason: str
    mend: str


def with_airspace(region: Region, options: Options, launch_points: tuple[str, ...]) -> Region:
    timed = bool(given_among(options, *FLIGHT_OPTIONS))
    if not timed and not launch_points:
        return region
    plane, rules = Plane.round_about(positions_of(region.problem)), _rules(options)
    airspace = Airspace(plane, rules, nominal_speed(options) / 3.6, launch_points, timed)
    if options["no_fly"] is not None:
        from outrider.inputs.airspace.no_fly import NO_FLY, no_fly_of

        with about(path := Path(options["no_fly"])):
            areas = no_fly_of(path, sources.read_map(path, NO_FLY, options), plane)
        airspace = replace(airspace, no_fly=areas)
    if options["elevation"] is not None:
        airspace = replace(
            airspace, terrain=_terrain(Path(options["elevation"]), region.problem, airspace)
        )
    return timed_anew(replace(region, airspace=airspace))


def _terrain(path: Path, problem: Problem, airspace: Airspace) -> Terrain:
    """Some files hold the sea floor. So ground counts as below sea level only as far as the bases are."""
    from outrider.inputs.airspace.elevation import read_terrain

    terrain, points = read_terrain(path, airspace.plane), airspace.points(problem)
    at_bases = (
        terrain.near(terrain.high, points[own.base]) for own in aircraft_of(problem, airspace)
    )
    level = min(0.0, max(own.max() for own in at_bases))
    if level < -_DATA_ERROR_M:
        warn(
            path,
            f"The drones' base lies {-level:.0f} m below sea level. If that is the sea floor, plans "
            "may lead under water: move the base onto land.",
        )
    return terrain.under_water_to(level)


def timed_anew(region: Region, clearance: float | None = None) -> Region:
    """For its fleet as it is now. It is the same region if nothing that bears on flight differs."""
    problem, airspace = region.problem, region.airspace
    if airspace is None:
        return region
    if clearance not in (None, airspace.rules.clearance):
        airspace = replace(airspace, rules=replace(airspace.rules, clearance=clearance), airways={})
    if airspace.timed and not is_timed_for(problem, airspace):
        check_drones(problem, airspace)
        before, (problem, airspace) = problem, with_flight_times(problem, airspace)
        for note in notes_on_flight(before, problem, airspace) if problem.fleet.drones else ():
            caution(note)
    return (
        region
        if airspace is region.airspace
        else replace(region, problem=problem, airspace=airspace)
    )


def _rules(options: Options) -> FlightRules:
    given = given_among(
        options, "autopilot", "dji_model", "climb_rate", "descent_rate", "max_height"
    )
    wind_speed, wind_from = (0.0, 0.0) if options["wind"] is None else _wind(str(options["wind"]))
    return FlightRules(
        clearance=options["altitude"], wind_speed=wind_speed, wind_from=wind_from, **given
    )


def _wind(text: str) -> tuple[float, float]:
    """m/s, and the degrees that it comes from."""
    words = re.sub(r"north|south|east|west", lambda word: word[0][0], text.strip("()[] ").lower())
    given = re.fullmatch(r"(\d.*?)\s*(?:[,;@]|\s)\s*(?:from )?(\d+(?:\.\d+)?|[nsew-]+)°?", words)
    try:
        if given is None:
            raise ValueError
        point = given[2].replace("-", "").upper()
        kph, degrees = (
            speed(given[1], ""),
            float(point) if point[:1].isdigit() else 22.5 * _POINTS.index(point),
        )
    except ValueError:
        kph = degrees = math.nan
    if not (0 <= kph < math.inf and 0 <= degrees <= 360):
        raise InputError(
            option("wind")
            + f" is {text!r}. Give its speed and where it comes from, such as 20,270 for km/h "
            "and degrees, or 6m/s,NW."
        )
    return kph / 3.6, degrees


def check_drones(problem: Problem, airspace: Airspace) -> None:
    """Refuse those that cannot leave their base."""
    rules, points = airspace.rules, airspace.points(problem)
    for aircraft in aircraft_of(problem, airspace) if problem.fleet.drones else ():
        base, airspeed, carried = aircraft
        if rules.wind_speed > _STRONGEST_WIND * airspeed:
            raise InputError(
                f"A wind of {3.6 * rules.wind_speed:.0f} km/h is too strong for a drone of "
                f"{3.6 * airspeed:.0f} km/h. In "
                + option("wind")
                + " the speed comes first. If that is right, "
                "plan with " + Message(option("drones", "0"), on_page="no drones") + "."
            )
        if not carried and (barrier := _barrier(airspace, points[base], points[base], carried)):
            raise InputError(
                f"No drone can take off from {problem.ids[base]!r}, which {barrier.reason}. "
                + barrier.mend
                + ", or give the drones another launch point with "
                + option("launch")
                + "."
            )


def barrier_to(airspace: Airspace, problem: Problem, position: Any) -> Barrier | None:
    """What keeps every drone from a longitude and latitude, if that shows without a search."""
    point, places = airspace.plane.metres(np.array(position)), airspace.points(problem)
    found = [_barrier(airspace, point, places[own.base], own.carried) for own in airspace.airways]
    return found[0] if found and all(found) else None


def _barrier(airspace: Airspace, point: Floats, home: Floats, carried: bool) -> Barrier | None:
    terrain, rules = airspace.terrain, airspace.rules
    if airspace.no_fly and airspace.no_fly.near(point[None]).item():
        return Barrier(f"lies in a no-fly area, or within {CORRIDOR_M:g} m of one", _CHECK_AREAS)
    if terrain is None:
        return None
    if not ((point > 0) & (point < (airspace.plane.width, airspace.plane.height))).all():
        return Barrier(
            "lies beyond the terrain that was kept round the first villages", "Plan anew"
        )
    if (ground := terrain.at(terrain.corridor, point[None]).item()) == math.inf:
        tile = tile_name(*airspace.plane.degrees(point))
        return Barrier(
            "lies where the elevation data has a void, or ends", f"Add data such as {tile}"
        )
    highest = ground if carried else Homing(terrain, home).highest(point[None]).item()
    if highest == math.inf:
        return Barrier("has no elevation data on its straight way home", "Add data for that ground")
    under_legs, under_returns = airspace.highest_ground(home)
    if ground > under_legs or highest > under_returns:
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


def notes_on_flight(before: Problem, problem: Problem, airspace: Airspace) -> list[str]:
    rules, notes = airspace.rules, []
    if any(own.airspeed > rules.limits.speed + 1e-9 for own in airspace.airways):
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
            barrier = barrier_to(airspace, problem, positions[village]) or no_way
            by_reason.setdefault(barrier, []).append(repr(problem.ids[village]))
    return notes + [
        f"Left to the trucks, since {'each' if names[1:] else 'it'} {reason}: {some_of(names)}. "
        + mend
        + "."
        for (reason, mend), names in by_reason.items()
    ]
