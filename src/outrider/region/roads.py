"""Puts the places on the roads of each class of truck, and times the ways between them."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats
from outrider.basics.wording import some_of
from outrider.formats.files import warn
from outrider.inputs.roads.reader import Roads
from outrider.inputs.villages.sites import Site, Skipped
from outrider.model.travel.network import Network
from outrider.model.travel.reach import NO_WAY
from outrider.model.vehicles.builds import SIZES, Build
from outrider.model.vehicles.fleet import Fleet, FleetVehicle, build_of, on_the_ground
from outrider.options.table import usual
from outrider.region import sources
from outrider.region.options import Options
from outrider.roads.closures import Closure
from outrider.roads.limits import Truck
from outrider.roads.road_map import RoadMap
from outrider.roads.rules import TruckProfile
from outrider.roads.snapping import NOTABLY_OFF_ROAD_M, Stop, snap
from outrider.solver.settings import Settings


class OnRoads(NamedTuple):
    """The roads and the times of each build of truck, in the order of the fleet."""

    roads: Mapping[Build, RoadMap]
    networks: Mapping[Build, Network]
    closures: tuple[Closure, ...]
    no_road: tuple[Skipped, ...]  # the villages where no truck has a stop that it can reach
    behind_closures: frozenset[str]  # those of them that closed roads cut off
    by_weight: bool  # whether any closure is open up to a weight
    other_lines: Floats  # as in `Region`
    fords: Floats  # the longitude and latitude of each that is marked as a point


def onto_roads(
    path: Path,
    sites: list[Site],
    airfields: set[int],
    fleet: Fleet,
    options: Options,
    settings: Settings,
) -> OnRoads:
    """Read the roads, and return them with a stop for each of the `sites`.

    The `airfields` are indices in `sites`, and need no road. Trucks to which the roads are alike share them.
    """
    settings.report("Reading the roads", 0.0)
    trucks = on_the_ground(fleet) or [FleetVehicle("truck", "truck")]
    profiles = {truck.name: _profile(build_of(truck), options) for truck in trucks}
    by_name, closures, by_weight = sources.read_roads(
        options, profiles, _sizes_are_given(trucks, options)
    )
    depots = [n for n, site in enumerate(sites) if site.depot and n not in airfields]
    index = {site.name: number for number, site in enumerate(sites)}
    roads, networks, stops = dict[Build, RoadMap](), dict[Build, Network](), list[dict[int, Stop]]()
    for alike in dict.fromkeys(by_name.values()):
        users = [truck for truck in trucks if by_name[truck.name] is alike]
        bases = {index.get(truck.base or "", depots[0]) for truck in users}
        bases = set(depots) if len(users) == len(trucks) else bases
        road_map, its_stops = _snapped(alike, sites, airfields, bases, options)
        network = _timed(road_map, [n for n, stop in its_stops.items() if stop.fault], settings)
        roads |= dict.fromkeys(map(build_of, users), road_map)
        networks |= dict.fromkeys(map(build_of, users), network)
        stops.append(its_stops)
    villages = [number for number in sorted(stops[0]) if not sites[number].depot]
    _warn_of_far_stops(path, {sites[n].name: [found[n] for found in stops] for n in stops[0]})
    faulty = {
        sites[n].name: max((found[n] for found in stops), key=lambda stop: stop.cut_off)
        for n in villages
        if all(found[n].fault for found in stops)
    }
    no_road = tuple(Skipped(name, stop.fault) for name, stop in faulty.items())
    behind = frozenset(name for name, stop in faulty.items() if stop.cut_off)
    widest = max(by_name.values(), key=lambda found: found.graph.km.sum())
    return OnRoads(
        roads, networks, closures, no_road, behind, by_weight, widest.others, widest.fords
    )


def _profile(build: Build, options: Options) -> TruckProfile:
    def size(name: str) -> float:
        given: Any = getattr(build, name) or options.get(f"truck_{name}")
        return float(given or usual(f"truck_{name}"))

    return TruckProfile(
        options["road_speeds"], options["truck_speed"], Truck(*map(size, SIZES)), build.off_road
    )


def _sizes_are_given(trucks: list[FleetVehicle], options: Options) -> bool:
    return all(
        (truck.weight or options["truck_weight"]) and (truck.height or options["truck_height"])
        for truck in trucks
    )


def _snapped(
    roads: Roads, sites: list[Site], airfields: set[int], bases: set[int], options: Options
) -> tuple[RoadMap, dict[int, Stop]]:
    """Return the road map with a stop for every site, and the stops of all but the airfields.

    Trucks never go to an airfield, so it is given the stop of their first base.
    """
    driven = [min(bases), *(n for n in range(len(sites)) if n not in airfields and n != min(bases))]
    points = np.array([sites[n].handover or (sites[n].x, sites[n].y) for n in driven])
    snapped = snap(roads.graph, roads.water, points, 1000 * options["max_off_road"])
    stops = dict(zip(driven, snapped.stops, strict=True))
    for base in sorted(bases & stops.keys()):
        if fault := stops[base].fault:
            raise InputError(
                f"The depot {sites[base].name!r} cannot be used: "
                + fault
                + ". Move it, or plan its "
                "part of the region by itself."
            )
    by_site = np.full(len(sites), snapped.road_map.stops[0])
    by_site[driven] = snapped.road_map.stops
    return replace(snapped.road_map, stops=by_site), stops


def _timed(roads: RoadMap, unreached: list[int], settings: Settings) -> Network:
    """Return the network on these roads. A search for an `unreached` place would go over them all."""
    known = np.full((len(roads.stops),) * 2, np.nan)
    known[unreached] = known[:, unreached] = NO_WAY
    known[unreached, unreached] = 0.0
    return Network(roads.times(settings, known), metric=True)


def _warn_of_far_stops(path: Path, stops: Mapping[str, list[Stop]]) -> None:
    """Warn where some truck stops across a river, or far from the place. `stops` are by its name."""
    far = []
    for name, by_class in stops.items():
        usable = [stop for stop in by_class if not stop.fault]
        if across := [stop.metres for stop in usable if stop.across_river]:
            warn(
                path,
                f"{name!r} has no road on its side of a river. Trucks stop on the other bank, "
                f"{max(across):.0f} m away: check that aid can be carried over, or take it off the list.",
            )
        if (metres := max((stop.metres for stop in usable), default=0.0)) > NOTABLY_OFF_ROAD_M:
            far.append(f"{name!r} ({metres:.0f} m)")
    if far:
        warn(
            path, f"Trucks stop on the road, and the rest of the way is not timed: {some_of(far)}."
        )
