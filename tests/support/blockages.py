"""Seeded towns and graphs whose roads hold surprises, and the faults of a run on them.

The checks look only at the streets as they were drawn, and at the lines that the trucks drove.
"""

import json
import math
import random
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

import outrider
from outrider.model.objectives import OBJECTIVES
from outrider.model.problem import driven_networks, with_driven
from outrider.model.travel.links import at_risk, links_of_graph
from outrider.model.travel.true_roads import TrueRoads
from outrider.policies.catalogue import BUILT_IN, make_policy, obstacle
from tests.support.field_missions import read_quietly
from tests.support.maps import (
    DEGREE_M,
    DIRECT,
    ROUND,
    box,
    degrees,
    geojson,
    on_map,
    point,
    road,
    table,
)
from tests.support.mixed import mixed_scenario

QUICK = {"effort": 0.05, "threads": 1}
BLOCK_M, KPH = 2000, 30
CLOSED_M = 15  # each way from a point


class Town(NamedTuple):
    places: dict  # each name's position in metres
    streets: list  # the two ends of each direction that can be driven
    blocked: list  # points in metres
    options: dict
    folder: object

    def read(self, blocked=None, **options):
        """Read the town with its true blockages, or with others. With none, there is no truth."""
        blocked, options = self.blocked if blocked is None else blocked, self.options | options
        if blocked:
            options["blocked"] = self.folder / "blocked.geojson"
            options["blocked"].write_text(geojson(*(point(*at) for at in blocked)))
        return read_quietly(self.folder / "v.csv", **options)

    def beyond_reach(self):
        """Return the villages that no truck can drive to and come back from."""
        ways = [s for s in self.streets if not any(_lies_on(at, *s) for at in self.blocked)]
        there, back = _reached(ways), _reached([way[::-1] for way in ways])
        return {name for name, at in self.places.items() if at not in there & back}


def _lies_on(at, a, b):
    return math.isclose(math.dist(a, at) + math.dist(at, b), math.dist(a, b))


def _reached(ways):
    reached = {(0, 0)}
    while further := {b for a, b in ways if a in reached} - reached:
        reached |= further
    return reached


def town(seed, folder, *, with_risk=None):
    """Return streets between 4 by 4 junctions, of which some are one-way, at risk or blocked.

    Loads, shifts, carried drones, a helicopter, a 4x4 and each objective come by chance.
    """
    draw = random.Random(seed)
    junctions = [(BLOCK_M * x, BLOCK_M * y) for x in range(4) for y in range(4)]
    pairs = [(a, b) for a in junctions for b in junctions if a < b and math.dist(a, b) == BLOCK_M]
    roads, streets, risks, blocked = [], [], [], []
    one_way, in_danger = draw.choice([0, 0, 0.25]), draw.choice([0.2, 0.5])
    for pair in pairs:
        a, b = draw.sample(pair, 2)
        is_one_way = draw.random() < one_way and (0, 0) not in pair
        roads.append(road([a, b], **{"oneway": "yes"} if is_one_way else {}))
        streets += [(a, b)] if is_one_way else [(a, b), (b, a)]
        x, y = np.average([a, b], axis=0, weights=(1, draw.uniform(0.2, 5))).tolist()
        if is_feared := draw.random() < in_danger:
            shape = point(x, y) if draw.random() < 0.6 else box(x - 200, y - 200, x + 200, y + 200)
            risks.append(shape | {"properties": {"probability": draw.choice([0.1, 0.5, 0.9])}})
        if draw.random() < (0.55 if is_feared else 0.08):
            blocked.append((x, y))
    both_ways = _reached(streets) & _reached([street[::-1] for street in streets])
    others = sorted(both_ways - {(0, 0)})
    chosen = draw.sample(others, min(len(others), draw.randint(2, 12)))
    places = {"Hub": (0, 0)} | {f"V{n}": at for n, at in enumerate(chosen)}
    (folder / "v.csv").write_text(table(places))
    options = {"roads": folder / "r.geojson", "depot": "Hub", "truck_speed": KPH}
    options["roads"].write_text(geojson(*roads))
    if risks and (draw.random() < 0.7 if with_risk is None else with_risk):
        options["road_risk"] = folder / "risk.geojson"
        options["road_risk"].write_text(geojson(*risks))
    return Town(places, streets, blocked, options | _operation(draw, folder), folder)


def _operation(draw, folder):
    capacity = draw.choice(["", "", 900, 300])
    rows = [f"T{n},truck,,{capacity},,{draw.choice([8, 26])}" for n in range(draw.randint(1, 3))]
    rows += [f"Jeep,4x4,,{capacity},,"] * (draw.random() < 0.2)
    rows += [f"Hawk,helicopter,150,{capacity},12,"] * (draw.random() < 0.15)
    rows += [f"D{n},drone,60,,{draw.choice([12, 30])}," for n in range(draw.randint(1, 2))]
    (fleet := folder / "fleet.csv").write_text(
        "\n".join(["name,kind,speed,capacity,endurance,weight", *rows])
    )
    options = {"fleet": fleet, "demand": 400, "service_time": 5, "reload_time": 4}
    options |= {"objective": draw.choice(OBJECTIVES), "carried": draw.random() < 0.4}
    options |= {"look_time": draw.choice([0, 1]), "split": draw.random() < 0.3}
    if draw.random() < 0.25:
        options |= {"start": "2026-03-02 08:00", "timezone": "Europe/Rome", "shift": "08:00-09:30"}
        options |= {"nights": draw.choice(["base", "field"])}
    return options


def any_policy(seed, problem):
    """Return `adaptive` for two seeds in three, and otherwise another policy that can run."""
    able = [name for name in BUILT_IN if not obstacle(make_policy(name), problem)]
    return "adaptive" if seed % 3 and "adaptive" in able else random.Random(seed).choice(able)


def in_metres(line):
    return (np.asarray(line) - (20, 0)) * DEGREE_M


def driving_faults(run, known_town):
    """Yield where a truck passes a blockage, jumps, leaves the streets, or drives too fast."""
    streets = shapely.multilinestrings(known_town.streets).buffer(0.01)
    for route in (route for route in run.routes if route.kind == "truck"):
        for n, (left, reached) in enumerate(pairwise(route.visits), start=1):
            ends = [known_town.places[visit.node] for visit in (left, reached)]
            line = in_metres(run.log.driven.get((route.vehicle, n), degrees(ends[:1] * 2)))
            driven, leg = shapely.LineString(line), f"{route.vehicle} to {reached.node}"
            if np.abs(line[[0, -1]] - ends).max() > 0.1 or not streets.covers(driven):
                yield f"{leg} jumps"
            if any(driven.distance(shapely.Point(at)) < CLOSED_M - 1 for at in known_town.blocked):
                yield f"{leg} passes a blockage"
            least = driven.length / 1000 / KPH * 60
            if not run.scenario.roads.noise and reached.arrive - left.depart < least * (1 - 1e-4):
                yield f"{leg} is too fast"


def town_faults(seed, folder):
    """Return what is wrong with a run in a town. `simulate` itself calls the checker."""
    made = town(seed, folder)
    region = made.read(travel_noise=0.4 * (seed % 4 == 0))
    if region.true_roads is None:
        return []
    policy = any_policy(seed, region.problem)
    run = outrider.simulate(region, policy, damage_probability=0.6, seed=seed, **QUICK)
    faults, beyond = list(driving_faults(run, made)), made.beyond_reach()
    faults += [f"{name} is not cut off" for name in run.cut_off.keys() - beyond]
    reached = {v.node for route in run.routes if route.kind != "drone" for v in route.visits}
    left = set(run.scenario.damaged_ids) - reached - run.cut_off.keys()
    json.dumps(run.to_dict(), allow_nan=False)
    return faults + [f"{name} is forgotten" for name in left]


def with_surprises(scenario, seed):
    """Return any scenario with travel noise or, on a graph, with edges at risk and blocked ones."""
    draw, problem = random.Random(seed), scenario.problem
    noise = draw.choice([0, 0.3]) if problem.network.edges else 0.3
    truth = TrueRoads(len(problem.places), noise=noise, seed=seed)
    if not problem.network.edges:
        return replace(scenario, roads=truth)
    (graph,) = driven_networks(problem)
    edges = [edge for edge in graph.edges if edge[0] < edge[1]]
    chances = {edge: draw.choice([0, 0.2, 0.7]) for edge in edges if seed % 5}
    links = links_of_graph(graph, chances)
    network = at_risk(graph, links)
    blocked = tuple(edge for edge in edges if draw.random() < 0.1 + 0.5 * chances.get(edge, 0))
    truth = replace(truth, links={network: links}, blocked=blocked)
    return replace(scenario, problem=with_driven(problem, {graph: network}), roads=truth)


def on_a_graph(seed):
    """Return the first of the mixed scenarios from this seed on that lies on a graph."""
    scenarios = (mixed_scenario(seed + n * 10**6) for n in range(100))
    return next(scenario for scenario in scenarios if scenario.problem.network.edges)


def two_ways(folder, risk=None, blocked=None, roads=(DIRECT, ROUND), **options):
    """Read a map on which East is 4 minutes away, or 10 by the way round. The shapes are features."""
    for role, features in (("road_risk", risk), ("blocked", blocked)):
        if features is not None:
            options[role] = folder / f"{role}.geojson"
            options[role].write_text(geojson(*features))
    lines = [way if isinstance(way, dict) else road(way) for way in roads]
    return on_map(folder, lines, **{"trucks": 1, "drones": 0, "service_time": 0} | options)
