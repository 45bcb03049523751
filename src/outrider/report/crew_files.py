"""Makes and writes the files that the crews take along: lists, waybills, tracks, flight plans."""

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from outrider.basics.longitudes import around, cut_at_180
from outrider.basics.numbers import Floats
from outrider.basics.wording import rounded
from outrider.formats.files import errors_naming, write_file
from outrider.formats.gpx import MOST_TRACK_POINTS, route_gpx
from outrider.model.plans.plan import Flight, Plan, Route
from outrider.model.plans.timed_trips import timed_trips
from outrider.model.problem import Problem, depots
from outrider.model.vehicles.fleet import numbered
from outrider.model.wording import straight_lines_notice
from outrider.region.region import Region
from outrider.report.briefing import Briefing, briefing_for
from outrider.report.consignments import consignments_of
from outrider.report.flight_plans import flight_plans_of
from outrider.report.map_data import km_along, legs, positions
from outrider.report.stop_list import stop_list_html, stops_of
from outrider.report.waybills import waybills_html, waybills_of

_LONGEST_CALL_SIGN = 30
_OUR_FILE_NAME = re.compile(
    r"(truck|helicopter|drone)-[0-9]+(--\w+)?"
    r"(\.gpx|-(stops|waybills)\.html|-sortie-[0-9]+\.(plan|waypoints|params?|kmz))"
    r"|routes\.geojson"
)


def crew_files(
    region: Region, plan: Plan, altitude_m: float, briefing: Briefing | None = None
) -> dict[str, str | bytes]:
    """Return the contents of the crews' files for a plan, by file name.

    A region with no latitudes and longitudes gets only the stop lists and waybills. `altitude_m` is
    the drones' height above the ground, where the airspace sets none. A running mission gives a
    `briefing`.
    """
    problem, points = region.problem, positions(region.problem)
    files, features = dict[str, str | bytes](), []
    briefing = briefing or briefing_for(problem)
    consignments = consignments_of(region, plan, briefing.loads_left)
    for route in plan.routes:
        stem = _file_stem(problem, route)
        under_way = route.vehicle in briefing.aloft
        sorties = flight_plans_of(region, route, stem, altitude_m, briefing.drone_pace, under_way)
        carried = consignments.get(route.vehicle, [])
        stops = stops_of(region, plan, route, briefing, sorties, carried)
        files[f"{stem}-stops.html"] = stop_list_html(region, route, stops, sorties, briefing)
        files |= {name: content for sortie in sorties for name, content in sortie.files.items()}
        ways = legs(region, route, points) if problem.geographic else []
        leg_km = km_along(ways)
        if carried and (waybills := waybills_of(region, route, carried, leg_km, briefing)):
            files[f"{stem}-waybills.html"] = waybills_html(
                region, route.vehicle, waybills, briefing
            )
        if not problem.geographic:
            continue
        track = _joined_track(ways) if ways else points[[problem.index[route.visits[0].node]] * 2]
        drawn = track if len(track) <= MOST_TRACK_POINTS else _each_trip_once(problem, route, ways)
        notes, straight = [], straight_lines_notice(problem) if route.kind == "truck" else ""
        for n, stop in enumerate(stops):
            arrival = f"Stop {n}, at {briefing.time(stop.visit.arrive)}"
            advice = f"{stop.advice} {stop.items}".strip()
            notes.append((stop.place, f"{arrival}. {advice}" if advice else arrival))
        files[f"{stem}.gpx"] = route_gpx(route.vehicle, notes, drawn, straight)
        if ways:
            properties = _properties(route, sum(leg_km), region.aid_unit)
            properties |= {"note": straight} if straight else {}
            features.append(_feature("LineString", track, properties))
    if problem.geographic:
        bases = depots(problem)
        for number in sorted(problem.villages | bases):
            about = {"name": problem.ids[number], "depot": number in bases}
            features.append(_feature("Point", points[number], about))
        collection = {"type": "FeatureCollection", "features": features}
        files["routes.geojson"] = json.dumps(collection, ensure_ascii=False)
    return files


def _file_stem(problem: Problem, route: Route) -> str:
    """Return how the names of a vehicle's files begin, such as truck-2--Red_One.

    The number keeps names apart, and shows a file to be ours. Of a call sign, only letters, digits
    and underscores stay.
    """
    stem = numbered(problem.fleet, route.vehicle)
    sign = "_".join(re.findall(r"\w+", route.vehicle))[:_LONGEST_CALL_SIGN]
    return f"{stem}--{sign}" if sign and stem != route.vehicle else stem


def _properties(route: Route, km: float, aid_unit: str) -> dict[str, object]:
    """Return what routes.geojson says of a route, rounded and with the units."""
    properties: dict[str, object] = {
        "vehicle": route.vehicle,
        "kind": route.kind,
        "finish": round(route.finish, 1),
        "time_unit": "min",
        "km": round(km, 1),
        "stops": [visit.node for visit in route.visits],
    }
    if aid := sum(visit.delivered for visit in route.visits):
        properties |= {"aid": rounded(aid), "aid_unit": aid_unit}
    if route.carrier is not None:
        sorties = [
            replace(sortie, takeoff=round(sortie.takeoff, 1), landing=round(sortie.landing, 1))
            for sortie in route.sorties
        ]
        properties |= {"carrier": route.carrier, "sorties": list(map(Flight.to_dict, sorties))}
    return properties


def _each_trip_once(problem: Problem, route: Route, ways: list[Floats]) -> Floats:
    """Return the route's line without the round trips that repeat an earlier one."""
    if route.carrier is not None:
        return _joined_track(ways)
    trips = {
        tuple(visit.node for visit in trip.visits): ways[trip.first : trip.last]
        for trip in timed_trips(problem, route)
    }
    return _joined_track([way for its_ways in trips.values() for way in its_ways])


def _joined_track(ways: list[Floats]) -> Floats:
    """Join the legs into one line of at least two points."""
    track = np.vstack([ways[0], *(way[1:] for way in ways[1:])])
    return track if len(track) > 1 else track[[0, 0]]


def _feature(kind: str, points: Floats, properties: Mapping[str, object]) -> dict[str, object]:
    lines = [around(points)] if kind == "Point" else cut_at_180(points)
    parts = [np.round(line, 7).tolist() for line in lines]
    geometry = {"type": kind, "coordinates": parts[0]}
    if len(parts) > 1:
        geometry = {"type": "MultiLineString", "coordinates": parts}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def write_crew_files(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write the files into `folder`, and remove those that an earlier plan left there.

    A sortie that is left over could be flown by mistake. We remove before we write, because where
    names ignore case, a new file may keep an old one's spelling.
    """
    with errors_naming(folder):
        earlier = list(folder.iterdir()) if folder.is_dir() else []
    for path in earlier:
        if _OUR_FILE_NAME.fullmatch(path.name) and path.name not in files:
            with errors_naming(path):
                path.unlink()
    for name, content in files.items():
        write_file(folder / name, content)
