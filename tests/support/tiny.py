"""Regions so small that a mission's times can be checked by hand, and short ways to talk to it.

Places are given in km east and north of the depot D, which is on the equator. A truck needs a
minute for each km, and a drone half a minute.
"""

import math
import tempfile
from dataclasses import replace
from pathlib import Path

from outrider import Fleet, FleetVehicle, Network, Place, Problem
from tests.support.crews import order
from tests.support.maps import DEGREE_M, on_map, road

ONE = {"A": (10, 0)}
LINE = {"A": (10, 0), "B": (20, 0), "C": (30, 0)}
EAST_AND_WEST = {"A": (10, 0), "W": (-20, 0)}


def lat_lon(east, north=0):
    return 1000 * north / DEGREE_M, 20 + 1000 * east / DEGREE_M


def tiny(villages=ONE, fleet=None, *, edges=None, objective="waiting", details=None, **alike):
    """Every village has the fields `alike`, and its own `details`.

    With `edges`, such as "DA AB", trucks have only those roads. The objective is the mean wait,
    because that tells a route from its reverse: the nearest village comes first.
    """
    points = {"D": (0, 0)} | villages
    names, straight = list(points), Network.from_points(list(points.values()))
    places = tuple(
        Place(name, *lat_lon(*at)[::-1], **(alike | (details or {}).get(name, {})) if n else {})
        for n, (name, at) in enumerate(points.items())
    )
    driven = straight
    if edges:
        lengths = [
            (names.index(a), names.index(b), math.dist(points[a], points[b]))
            for a, b in edges.split()
        ]
        driven = Network.from_edges(names, lengths)
    return Problem(places, driven, fleet or Fleet(1, 0), straight, True, objective=objective)


def tiny_map(villages, roads, tags=(), **options):
    """With a road file. Each road is a list of points, and has the same `tags`."""

    def metres(point):
        return 1000 * point[0], 1000 * point[1]

    places = {name: metres(at) for name, at in ({"D": (0, 0)} | villages).items()}
    lines = [road([metres(point) for point in points], **dict(tags)) for points in roads]
    options = {"depot": "D", "trucks": 1, "objective": "waiting"} | options
    with tempfile.TemporaryDirectory() as folder:
        return on_map(Path(folder), lines, places=places, **options).region


def truck_says(mission, village, status, minute, **figures):
    return mission.report(village, status, vehicle="truck-1", minute=minute, **figures)


def drone_says(mission, village, status, minute, **figures):
    return mission.report(village, status, vehicle="drone-1", minute=minute, **figures)


def truck(status, number=1):
    return order(status, f"truck-{number}")


def drone(status, number=1):
    return order(status, f"drone-{number}")


def way(order):
    """The places that are still ahead, such as "ABD"."""
    return "".join([order.next or "", *order.stops])


def notes(status):
    return " ".join(status.notes)


def said(status, kind):
    """The texts of the alarms of one kind."""
    return " ".join(alarm.text for alarm in status.alarms if alarm.kind == kind)


def with_a_carried_drone(service=0, **fleet):
    """The road D – a – b takes 10 and 10. v is 60 from it by road, and 8 from anywhere by air."""
    names = "D", "a", "b", "v"
    roads = Network.from_edges(names, [(0, 1, 10), (1, 2, 10), (1, 3, 60), (0, 2, 100)])
    air = Network.from_matrix(
        [[0, 9, 16, 8], [9, 0, 9, 8], [16, 9, 0, 8], [8, 8, 8, 0]], metric=True
    )
    vehicles = [FleetVehicle("Alpha", "truck"), FleetVehicle("Kite", "drone", carrier="Alpha")]
    fleet = {"alpha": 1, "endurance": 26, "swap_time": 2, "battery_reserve": 0} | fleet
    places = tuple(
        Place(name, service=service * (name == "a"), damage_probability=chance)
        for name, chance in zip(names, (0.9, 0.9, 0.9, 0.01), strict=True)
    )
    return Problem(places, roads, Fleet.of(vehicles, **fleet), air, objective="waiting")


def with_a_long_sortie():
    """Each leg of D – a – c – b takes a truck 8 minutes, and a – b takes 10.

    v and w are 60 from b by road. Each leg of the flight D – v – w – b takes 8. The battery lasts 30.
    """
    names = "D", "a", "c", "b", "v", "w"
    roads = [(0, 1, 8), (1, 2, 8), (2, 3, 8), (1, 3, 10), (3, 4, 60), (3, 5, 60)]
    flights = [(0, 4, 8), (4, 5, 8), (5, 3, 8), (4, 3, 10), (0, 1, 30), (0, 2, 30)]
    air = Network.from_matrix(Network.from_edges(names, flights).times, metric=True)
    places = tuple(Place(name, damage_probability=0.01 if name in "vw" else 0.9) for name in names)
    fleet = replace(with_a_carried_drone().fleet, endurance=30)
    return Problem(places, Network.from_edges(names, roads), fleet, air)
