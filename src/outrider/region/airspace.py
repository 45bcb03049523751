"""Builds a region's airspace from the options about flight, and times the drones in it."""

import math
import re
from dataclasses import replace
from pathlib import Path

from outrider.basics.errors import InputError
from outrider.basics.input_warnings import caution
from outrider.flight.airspace import Airspace
from outrider.flight.airways import TimedAirspace
from outrider.flight.drone_network import aircraft_of
from outrider.flight.flat_map import FlatMap
from outrider.flight.flights import flights_of
from outrider.flight.helicopter_ways import helicopter_network
from outrider.flight.rules import FlightRules
from outrider.flight.terrain import Terrain
from outrider.formats.files import errors_naming, warn
from outrider.inputs.tables.quantities import speed
from outrider.model.problem import DEPOT, Problem, positions_of
from outrider.model.vehicles.builds import IN_THE_AIR
from outrider.model.vehicles.fleet import FleetVehicle, helicopters
from outrider.options.table import option
from outrider.region import sources
from outrider.region.flight_barriers import check_drones, notes_on_flight
from outrider.region.options import (
    FLIGHT_OPTIONS,
    Options,
    given_among,
    nominal_speed,
)
from outrider.region.region import Region

_COMPASS_POINTS = ["N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE"]
_COMPASS_POINTS += ["S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"]
_ELEVATION_ERROR_M = 10


def with_airspace(region: Region, options: Options, launch_points: tuple[str, ...]) -> Region:
    """Return the region with the airspace that the options describe. `timed_anew` must follow.

    `launch_points` are the ids of the drones' bases that were given as the very spot of take-off.
    With none of those and none of `FLIGHT_OPTIONS`, the region is returned as it is.
    """
    timed = bool(given_among(options, *FLIGHT_OPTIONS))
    if not timed and not launch_points:
        return region
    flat_map, rules = FlatMap.round_about(positions_of(region.problem)), _rules(options)
    airspace_class = TimedAirspace if timed else Airspace
    airspace = airspace_class(flat_map, rules, nominal_speed(options) / 3.6, launch_points)
    if options["no_fly"] is not None:
        from outrider.inputs.airspace.no_fly import NO_FLY, no_fly_of

        with errors_naming(path := Path(options["no_fly"])):
            areas = no_fly_of(path, sources.read_map(path, NO_FLY, options), flat_map)
        airspace = replace(airspace, no_fly=areas)
    if options["elevation"] is not None:
        airspace = replace(
            airspace, terrain=_terrain(Path(options["elevation"]), region.problem, airspace)
        )
    if airspace.no_fly and IN_THE_AIR in (problem := region.problem).networks:
        for helicopter in helicopters(problem.fleet):
            check_helipad(problem, airspace, helicopter)
        flown = helicopter_network(problem, airspace, nominal_speed(options))
        region = replace(
            region, problem=replace(problem, networks={**problem.networks, IN_THE_AIR: flown})
        )
    return replace(region, airspace=airspace)


def check_helipad(problem: Problem, airspace: Airspace | None, helicopter: FleetVehicle) -> None:
    """Refuse a helicopter whose base lies in a no-fly area."""
    base = DEPOT if helicopter.base is None else problem.index[helicopter.base]
    if (
        airspace
        and airspace.no_fly
        and airspace.no_fly.near(airspace.points(problem)[[base]]).item()
    ):
        raise InputError(
            f"{helicopter.name!r} cannot take off from {problem.ids[base]!r}, which lies in a no-fly "
            "area. Give it another base, or take that area out of " + option("no_fly") + "."
        )


def _terrain(path: Path, problem: Problem, airspace: Airspace) -> Terrain:
    """Read the terrain at `path`, with any ground under the sea raised to the water's level.

    Some files hold the sea floor. So ground counts as below sea level only as far down as the
    highest of the drones' bases.
    """
    from outrider.inputs.airspace.elevation import read_terrain

    terrain, points = read_terrain(path, airspace.flat_map), airspace.points(problem)
    at_bases = (
        terrain.near(terrain.high, points[aircraft.base])
        for aircraft in aircraft_of(problem, airspace).values()
    )
    level = min(0.0, max(heights.max() for heights in at_bases))
    if level < -_ELEVATION_ERROR_M:
        warn(
            path,
            f"The drones' base lies {-level:.0f} m below sea level. If that is the sea floor, plans "
            "may lead under water: move the base onto land.",
        )
    return terrain.under_water_to(level)


def timed_anew(region: Region, clearance: float | None = None) -> Region:
    """Return the region with its flights timed for its present fleet.

    `clearance` is the height to keep above the ground, in metres, and None leaves it as it is. The
    same region is returned if nothing that bears on flight has changed.
    """
    problem, airspace = region.problem, region.airspace
    if airspace is None:
        return region
    if clearance is not None and clearance != airspace.rules.clearance:
        airspace = airspace.with_clearance(clearance)
    flights = flights_of(problem, airspace)
    if not flights.are_current:
        check_drones(problem, airspace)
        flights = flights.timed_anew()
        for note in notes_on_flight(problem, flights) if problem.fleet.drones else ():
            caution(note)
    if flights.airspace is region.airspace:
        return region
    return replace(region, problem=flights.problem, airspace=flights.airspace)


def _rules(options: Options) -> FlightRules:
    given = given_among(
        options, "autopilot", "dji_model", "climb_rate", "descent_rate", "max_height"
    )
    wind_speed, wind_from = (0.0, 0.0) if options["wind"] is None else _wind(str(options["wind"]))
    return FlightRules(
        clearance=options["altitude"], wind_speed=wind_speed, wind_from=wind_from, **given
    )


def _wind(text: str) -> tuple[float, float]:
    """Return the wind's speed in m/s, and the bearing in degrees that it comes from."""
    words = re.sub(r"north|south|east|west", lambda word: word[0][0], text.strip("()[] ").lower())
    match = re.fullmatch(r"(\d.*?)\s*(?:[,;@]|\s)\s*(?:from )?(\d+(?:\.\d+)?|[nsew-]+)°?", words)
    try:
        if match is None:
            raise ValueError
        direction = match[2].replace("-", "").upper()
        kph, degrees = (
            speed(match[1], ""),
            float(direction)
            if direction[:1].isdigit()
            else 22.5 * _COMPASS_POINTS.index(direction),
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
