"""What the crews take along."""

import json
import re
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np

from outrider.formats.files import about, write_file
from outrider.formats.gpx import route_gpx
from outrider.formats.qgc import sortie_plan
from outrider.model.errors import InputError
from outrider.model.fleet import numbered
from outrider.model.longitudes import around, cut_at_180
from outrider.model.network import great_circle_km
from outrider.model.numbers import Floats
from outrider.model.plan import Plan, Route
from outrider.model.problem import Place, Problem, vehicle_type
from outrider.model.vehicle_type import VehicleType
from outrider.model.wording import clock
from outrider.region.options import TRUCK_SPEED_KPH
from outrider.region.region import Region
from outrider.report.drawing import legs, positions
from outrider.report.stop_list import Briefing, stop_list_html, stops_of

ALTITUDE_M = 80.0
_LONGEST_CALL_SIGN = 30
_OURS = re.compile(
    r"(truck|drone)-[0-9]+(--\w+)?(\.gpx|-stops\.html|-sortie-[0-9]+\.plan)|routes\.geojson"
)


def check_altitude(altitude_m: float) -> None:
    if not 1 <= altitude_m <= 5000:
        raise InputError(
            f"--altitude is {altitude_m:g}. Give metres above the terrain, such as 80."
        )


def crew_files(
    region: Region, plan: Plan, altitude_m: float, briefing: Briefing | None = None
) -> dict[str, str]:
    """By file name. Places with no latitude and longitude get the stop lists only."""
    check_altitude(altitude_m)
    problem, points = region.problem, positions(region.problem)
    files, features = {}, []
    briefing = briefing or Briefing(partial(clock, problem=problem))
    for route in plan.routes:
        stem, stops = _file_stem(problem, route), stops_of(region, route, briefing)
        files[f"{stem}-stops.html"] = stop_list_html(region, route, stops, altitude_m, briefing)
        if not problem.geographic:
            continue
        ways = legs(region, route, points)
        track = _joined(ways) if ways else points[[problem.index[route.visits[0].node]] * 2]
        notes = [
            (
                stop.place,
                f"Stop {n}, at {briefing.time(stop.visit.arrive)}{stop.advice and '. '}{stop.advice}",
            )
            for n, stop in enumerate(stops)
        ]
        files[f"{stem}.gpx"] = route_gpx(route.vehicle, notes, track)
        properties = {"vehicle": route.vehicle, "kind": route.kind, "finish": route.finish}
        properties["stops"] = [visit.node for visit in route.visits]
        if ways:
            features.append(_feature("LineString", track, properties))
        if route.kind == "drone":
            for number, sortie in _sortie_plans(problem, route, altitude_m, briefing.drone_pace):
                files[f"{stem}-sortie-{number}.plan"] = sortie
    if problem.geographic:
        for number, id_ in enumerate(problem.ids):
            depot = number not in problem.villages
            features.append(_feature("Point", points[number], {"name": id_, "depot": depot}))
        collection = {"type": "FeatureCollection", "features": features}
        files["routes.geojson"] = json.dumps(collection, ensure_ascii=False)
    return files


def _file_stem(problem: Problem, route: Route) -> str:
    """The number keeps names apart, and shows a file to be ours. Of a call sign, only letters stay."""
    stem = numbered(problem.fleet, route.vehicle)
    sign = "_".join(re.findall(r"\w+", route.vehicle))[:_LONGEST_CALL_SIGN]
    return f"{stem}--{sign}" if sign and stem != route.vehicle else stem


def _joined(ways: list[Floats]) -> Floats:
    track = np.vstack([ways[0], *(way[1:] for way in ways[1:])])
    return track if len(track) > 1 else track[[0, 0]]


def _feature(kind: str, points: Floats, properties: Mapping[str, object]) -> dict[str, object]:
    lines = [around(points)] if kind == "Point" else cut_at_180(points)
    parts = [np.round(line, 7).tolist() for line in lines]
    geometry = {"type": kind, "coordinates": parts[0]}
    if len(parts) > 1:
        geometry = {"type": "MultiLineString", "coordinates": parts}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _sortie_plans(
    problem: Problem, route: Route, altitude_m: float, pace: float
) -> Iterator[tuple[int, str]]:
    """A plan begins with a take-off, so a sortie that is under way has its number, but no plan.

    The drone is told its own speed, not the slower `pace` that a mission has come to allow for.
    """
    drone = vehicle_type(problem, route.kind, route.vehicle)
    places = (problem.index[visit.node] for visit in route.visits)
    sorties = [list(own) for home, own in groupby(places, lambda p: p == drone.base) if not home]
    under_way = route.visits[0].node != problem.ids[drone.base]
    for number, sortie in list(enumerate(sorties, start=1))[under_way:]:
        villages = [problem.places[place] for place in sortie]
        speed = round(_drone_speed(problem, drone, villages) * pace, 3)
        look = round(60 * problem.fleet.look_time / pace, 3)
        yield number, sortie_plan(problem.places[drone.base], villages, altitude_m, speed, look)


def _drone_speed(problem: Problem, drone: VehicleType, villages: list[Place]) -> float:
    """The km/h that the plan's times assume. The first village may lie at the base itself."""
    base = problem.places[drone.base]
    minutes, far = max((drone.time(drone.base, problem.index[v.id]), v.id) for v in villages)
    village = problem.places[problem.index[far]]
    km = float(great_circle_km(base.y or 0, base.x or 0, village.y or 0, village.x or 0))
    return (
        60 * km / (minutes - drone.look)
        if km and minutes > drone.look
        else TRUCK_SPEED_KPH / drone.pace
    )


def write_crew_files(folder: Path, files: Mapping[str, str]) -> None:
    """A sortie left over from an earlier plan could be flown by mistake, so it is removed."""
    for name, content in files.items():
        write_file(folder / name, content)
    with about(folder):
        for path in folder.iterdir():
            if _OURS.fullmatch(path.name) and path.name not in files:
                path.unlink()
