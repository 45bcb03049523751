"""Seeded scenarios in shifts, and a brute force that times them without the step."""

import math
from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np

import outrider
from outrider import Fleet, FleetVehicle, Network, Place, Problem, Scenario
from outrider.basics.input_warnings import collecting_warnings
from outrider.model.objectives import OBJECTIVES

DAY = 1440

# Places and dates: mid-latitudes, a change of the clocks each way, the tropics at the 180th
# meridian, the midnight sun, the last days before a polar night, and the night itself.
SETTINGS = (
    (42.8, 13.1, "Europe/Rome", "2026-12-20"),
    (42.8, 13.1, "Europe/Rome", "2026-03-28"),
    (42.8, 13.1, "Europe/Rome", "2026-10-24"),
    (-16.8, 179.95, "Pacific/Fiji", "2026-02-01"),
    (11.0, 124.9, "Asia/Manila", "2026-11-08"),
    (69.6, 19.0, "Europe/Oslo", "2026-06-20"),
    (69.6, 19.0, "Europe/Oslo", "2026-11-24"),
    (69.6, 19.0, "Europe/Oslo", "2026-12-20"),
)
SHIFTS = "07:00-19:00", "08:00-12:00", "14:00-17:00", "22:00-04:00", "00:00-24:00", "06:00-09:00"


def read(source, **options):
    with collecting_warnings():
        return outrider.read(source, **options)


def in_shifts(scenario, seed):
    """Return any scenario with its times in minutes, and with shifts that a few legs fill."""
    random, problem = np.random.default_rng([seed, 35]), scenario.problem
    scale = random.choice([15, 40, 90]) / (problem.network.times.mean() or 1)

    def scaled(network):
        if network is None or network.edges is None:
            return network and Network(network.times * scale, network.metric)
        edges = [(a, b, time * scale) for (a, b), time in network.edges.items() if a < b]
        return Network.from_edges(list(problem.ids), edges)

    fleet = problem.fleet
    times = "endurance", "swap_time", "reload_time", "look_time", "takeoff_time"
    vehicles = tuple(
        replace(
            _with_own_hours(vehicle, random),
            endurance=vehicle.endurance and vehicle.endurance * scale,
        )
        for vehicle in fleet.vehicles
    )
    problem = replace(
        problem,
        places=tuple(replace(place, service=place.service * scale) for place in problem.places),
        network=scaled(problem.network),
        drone_network=scaled(problem.drone_network),
        fleet=replace(fleet, vehicles=vehicles, **{n: getattr(fleet, n) * scale for n in times}),
    )
    options = _calendar(random, *SETTINGS[random.integers(3)][2:])
    return Scenario(read(problem, **options).problem, scenario.damaged)


def _with_own_hours(vehicle, random):
    shift = str(random.choice(SHIFTS)) if random.random() < 0.15 else None
    first = str(random.choice(["day 2", "15:30"])) if random.random() < 0.15 else None
    return replace(vehicle, shift=shift, available_from=first)


def _calendar(random, zone, date):
    return {
        "start": f"{date} {random.integers(24):02}:{random.choice([0, 20]):02}",
        "timezone": zone,
        "shift": str(random.choice(SHIFTS)),
        "nights": str(random.choice(["base", "field"])),
    }


def on_a_map(seed, villages=None, **changes):
    """Return a scenario somewhere on Earth, with loads and carried drones by chance."""
    random = np.random.default_rng([seed, 36])
    lat, lon, zone, date = SETTINGS[random.integers(len(SETTINGS))]
    count = 1 + (villages or int(random.integers(2, 12)))
    points = (lat, lon) + random.uniform(-0.2, 0.2, (count, 2)) * random.choice([0.5, 1, 1.6])
    points[:, 1] = (points[:, 1] + 180) % 360 - 180
    places = tuple(
        Place(
            f"v{n}",
            x,
            y,
            float(random.choice([0, 10, 40])),
            demand=float(random.integers(1, 5)),
            people=float(random.integers(10, 900)),
        )
        for n, (y, x) in enumerate(points.tolist())
    )
    trucks = [FleetVehicle(f"T{n}", "truck") for n in range(random.integers(1, 3))]
    drones = [
        FleetVehicle(f"D{n}", "drone", carrier="T0" if random.random() < 0.4 else None)
        for n in range(random.integers(1, 3))
    ]
    fleet = Fleet.of(
        [_with_own_hours(vehicle, random) for vehicle in trucks + drones],
        endurance=float(random.choice([40, 90, math.inf])),
        swap_time=5.0,
        capacity=float(random.choice([3, 6, math.inf])),
        reload_time=20.0,
        split=bool(random.random() < 0.5),
    )
    network = Network.from_lat_lon(points, speed_kph=25)
    problem = Problem(
        places, network, fleet, geographic=True, objective=str(random.choice(OBJECTIVES))
    )
    options = _calendar(random, zone, date)
    if random.random() < 0.2 and abs(lat) < 60:
        options["shift"] = "daylight"
    return read(problem, **options | changes).problem.sample_damage(0.5, seed=seed)


def small_case(seed, objective, nights):
    """Return a scenario in the plane with up to five villages, and its shifts as (begin, end)."""
    random = np.random.default_rng([seed, 37])
    points = random.uniform(0, 60, (int(random.integers(4, 7)), 2))
    places = tuple(
        Place(
            str(n),
            x,
            y,
            float(random.choice([0, 15])),
            demand=float(random.integers(1, 4)),
            people=float(random.integers(1, 9)),
        )
        for n, (x, y) in enumerate(points.tolist())
    )
    trucks = int(random.integers(1, 3))
    fleet = Fleet(
        trucks,
        int(random.integers(3 - trucks)),
        endurance=float(random.choice([50, math.inf])),
        swap_time=4.0,
        capacity=float(random.choice([4, math.inf])),
        reload_time=12.0,
    )
    problem = Problem(places, Network.from_points(points), fleet, objective=objective)
    hour = int(random.choice([7, 8, 9]))
    calendar = {"start": f"2026-06-01 {hour:02}:00", "timezone": "UTC", "shift": "08:00-11:10"}
    shifts = [(DAY * day + 60 * (8 - hour), DAY * day + 60 * (8 - hour) + 190) for day in range(30)]
    problem = read(problem, nights=nights, **calendar).problem
    return problem.sample_damage(0.7, seed=seed), shifts


def brute_force(scenario, shifts, nights):
    """Return the least value over every assignment, order and choice of returns to the depot."""
    problem, fleet = scenario.problem, scenario.problem.fleet
    villages, best = sorted(problem.villages), math.inf
    values = {}
    for owners in product(range(len(fleet.kinds)), repeat=len(villages)):
        parts = []
        for number, kind in enumerate(fleet.kinds):
            share = tuple(v for v, owner in zip(villages, owners, strict=True) if owner == number)
            if (kind, share) not in values:
                routes = (
                    _timed(scenario, kind, order, returns, shifts, nights)
                    for order in permutations(share)
                    for returns in product((False, True), repeat=max(0, len(share) - 1))
                )
                values[kind, share] = min(routes)
            parts.append(values[kind, share])
        best = min(best, sum(parts) if problem.objective == "waiting" else max(parts))
    people = sum(problem.places[village].people for village in scenario.damaged)
    return best / (people or 1) if problem.objective == "waiting" else best


def _timed(scenario, kind, order, returns, shifts, nights):
    """Return one route's part of the value, or infinity if it breaks a rule."""
    problem, fleet = scenario.problem, scenario.problem.fleet
    if kind == "drone" and scenario.damaged.intersection(order):
        return math.inf
    times = problem.network.times / (fleet.alpha if kind == "drone" else 1)

    def begin(ready, duration):
        return next(
            (max(a, ready) for a, b in shifts if max(a, ready) + duration <= b + 1e-9), math.inf
        )

    trips = [[order[0]]] if order else []
    for village, goes_home in zip(order[1:], returns, strict=True):
        trips += [[village]] if goes_home else [[*trips.pop(), village]]
    ready = home = waited = delivered = 0.0
    for trip in trips:
        way = [0, *trip, 0]
        legs = [times[a, b] for a, b in pairwise(way)]
        stays = [problem.places[v].service * (v in scenario.damaged) for v in trip] + [0.0]
        load = sum(problem.places[v].demand for v in trip if v in scenario.damaged)
        if load > fleet.capacity or (kind == "drone" and sum(legs) > fleet.endurance):
            return math.inf
        if kind == "drone" or nights == "base":
            ready = begin(ready, sum(legs) + sum(stays))
        for place, leg, stay in zip(way[1:], legs, stays, strict=True):
            home = begin(ready, leg) + leg
            ready = begin(home, stay) + stay if stay else home
            if place in scenario.damaged:
                waited, delivered = waited + home * problem.places[place].people, ready
        if kind == "drone" and fleet.endurance < math.inf:
            ready += fleet.swap_time
        elif load and fleet.capacity < math.inf:
            ready += fleet.reload_time
    value = {"last-return": home, "last-delivery": delivered, "waiting": waited}[problem.objective]
    return value if home < math.inf else math.inf
