"""What the crews take along. File names come from vehicle names, never from the user's text."""

import json
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from outrider.formats.files import about, write_file
from outrider.formats.gpx import route_gpx
from outrider.formats.qgc import PILOT_CHECKS, sortie_plan
from outrider.model.errors import InputError
from outrider.model.network import great_circle_km
from outrider.model.numbers import Floats
from outrider.model.plan import Plan, Route
from outrider.model.problem import DEPOT, Place, Problem
from outrider.model.wording import clock
from outrider.region.options import TRUCK_SPEED_KPH
from outrider.region.region import Region
from outrider.report.drawing import legs, positions
from outrider.report.pages import render

ALTITUDE_M = 80.0
_OURS = re.compile(r"(truck|drone)-[0-9]+(\.gpx|-stops\.html|-sortie-[0-9]+\.plan)|routes\.geojson")


def check_altitude(altitude_m: float) -> None:
    if not 1 <= altitude_m <= 5000:
        raise InputError(
            f"--altitude is {altitude_m:g}. Give metres above the terrain, such as 80."
        )


def crew_files(region: Region, plan: Plan, altitude_m: float) -> dict[str, str]:
    """By file name. Places with no latitude and longitude get the stop lists only."""
    check_altitude(altitude_m)
    problem, points = region.problem, positions(region.problem)
    files, features = {}, []
    for route in plan.routes:
        stops = [(problem.places[problem.index[visit.node]], visit) for visit in route.visits]
        files[f"{route.vehicle}-stops.html"] = render(
            "report/assets/stops.html",
            problem=problem,
            route=route,
            stops=stops,
            checks=PILOT_CHECKS,
            altitude=altitude_m,
        )
        if not problem.geographic:
            continue
        ways = legs(region, route, points)
        track = _joined(ways) if ways else points[[problem.index[route.visits[0].node]] * 2]
        notes = [
            (place, f"Stop {n}, at {clock(visit.arrive, problem)}")
            for n, (place, visit) in enumerate(stops)
        ]
        files[f"{route.vehicle}.gpx"] = route_gpx(route.vehicle, notes, track)
        properties = {"vehicle": route.vehicle, "kind": route.kind, "finish": route.finish}
        properties["stops"] = [visit.node for visit in route.visits]
        if ways:
            features.append(_feature("LineString", track, properties))
        for number, sortie in enumerate(_sorties(problem, route), start=1):
            speed = _drone_speed(problem, sortie[0])
            files[f"{route.vehicle}-sortie-{number}.plan"] = sortie_plan(
                problem.places[DEPOT], sortie, altitude_m, speed
            )
    if problem.geographic:
        for number, id_ in enumerate(problem.ids):
            features.append(
                _feature("Point", points[number], {"name": id_, "depot": number == DEPOT})
            )
        collection = {"type": "FeatureCollection", "features": features}
        files["routes.geojson"] = json.dumps(collection, ensure_ascii=False)
    return files


def _joined(ways: list[Floats]) -> Floats:
    track = np.vstack([ways[0], *(way[1:] for way in ways[1:])])
    return track if len(track) > 1 else track[[0, 0]]


def _feature(kind: str, points: Floats, properties: Mapping[str, object]) -> dict[str, object]:
    geometry = {"type": kind, "coordinates": np.round(points, 7).tolist()}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _sorties(problem: Problem, route: Route) -> list[list[Place]]:
    sorties: list[list[Place]] = [[]]
    for visit in route.visits if route.kind == "drone" else ():
        if (place := problem.index[visit.node]) == DEPOT:
            sorties.append([])
        else:
            sorties[-1].append(problem.places[place])
    return [sortie for sortie in sorties if sortie]


def _drone_speed(problem: Problem, village: Place) -> float:
    """The km/h that the plan's times assume."""
    depot, minutes = problem.places[DEPOT], problem.time("drone", DEPOT, problem.index[village.id])
    km = float(great_circle_km(depot.y or 0, depot.x or 0, village.y or 0, village.x or 0))
    return round(60 * km / minutes, 3) if minutes else TRUCK_SPEED_KPH * problem.fleet.alpha


def write_crew_files(folder: Path, files: Mapping[str, str]) -> None:
    """A sortie left over from an earlier plan could be flown by mistake, so it is removed."""
    for name, content in files.items():
        write_file(folder / name, content)
    with about(folder):
        for path in folder.iterdir():
            if _OURS.fullmatch(path.name) and path.name not in files:
                path.unlink()
