"""Random problems with carried drones, and a check of their sorties from the JSON alone."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from outrider import Fleet, FleetVehicle, Network, Place, Problem, Scenario
from outrider.model.problem import without_loads
from tests.support.instances import ALL_SHAPES
from tests.support.loads import loaded_problem, with_people

# A road D – a – b – c, one unit apart. v lies 3 from a and from b by road, and 1 by air.
VALLEY = Problem(
    tuple(Place(name, service=0.5) for name in "Dabcv"),
    Network.from_matrix(
        [[0, 1, 2, 3, 4], [1, 0, 1, 2, 3], [2, 1, 0, 1, 3], [3, 2, 1, 0, 4], [4, 3, 3, 4, 0]],
        metric=True,
    ),
    Fleet.of(
        [FleetVehicle("Alpha", "truck"), FleetVehicle("Kite", "drone", carrier="Alpha")],
        alpha=1,
        endurance=2.5,
        swap_time=0.25,
    ),
    Network.from_matrix(
        [[0, 1, 2, 3, 2], [1, 0, 1, 2, 1], [2, 1, 0, 1, 1], [3, 2, 1, 0, 2], [2, 1, 1, 2, 0]],
        metric=True,
    ),
)


def carried_scenario(seed, most_villages=12, objective="last-return"):
    """Return a random scenario with carried drones and several depots, on any shape of network.

    Some also have loads, or drones with a base.
    """
    random = np.random.default_rng([seed, 3])
    villages, trucks = int(random.integers(1, most_villages + 1)), int(random.integers(1, 4))
    drones = int(random.integers(1, 4))
    problem = loaded_problem(
        seed, villages, ALL_SHAPES[seed % 5], trucks=trucks, drones=drones, parts=True
    )
    problem = problem if random.random() < 0.35 else without_loads(problem)
    vehicles = [
        replace(vehicle, base=None, carrier=f"T{random.integers(trucks)}")
        if vehicle.name == "D0" or (vehicle.kind == "drone" and random.random() < 0.7)
        else vehicle
        for vehicle in problem.fleet.vehicles
    ]
    unit = problem.network.times.mean()
    extras = {name: unit * random.choice([0, 0, 0.03]) for name in ("look_time", "takeoff_time")}
    problem = problem.with_fleet(replace(problem.fleet, vehicles=tuple(vehicles), **extras))
    problem = with_people(problem, objective, seed)
    chance = float(random.choice([0, 0.15, 0.15, 0.5, 1]))
    return Scenario(problem, problem.sample_damage(chance, seed=seed).damaged)


def meeting_faults(document, fleet):
    """Return the faults in the carried drones' sorties, in a result as `--json` prints it."""
    routes, faults = {route["vehicle"]: route for route in document["routes"]}, []
    for drone in (vehicle for vehicle in fleet.vehicles if vehicle.carrier):
        sorties, stays = routes[drone.name]["sorties"], routes[drone.carrier]["visits"]
        battery = (drone.endurance or fleet.endurance) * (1 - (fleet.battery_reserve or 0) / 100)
        for sortie in sorties:
            for place, time in (
                (sortie["from"], sortie["takeoff"]),
                (sortie["to"], sortie["landing"]),
            ):
                there = (stay for stay in stays if stay["node"] == place)
                if not any(
                    stay["arrive"] - 1e-9 <= time <= stay["depart"] + 1e-9 for stay in there
                ):
                    faults.append(f"{drone.carrier} is not at {place} at {time}")
            if sortie["landing"] - sortie["takeoff"] > battery * (1 + 1e-8):
                faults.append(f"{sortie} outlasts {battery}")
        swap = fleet.swap_time if battery < math.inf else 0
        faults += [
            f"no swap before {later}"
            for earlier, later in pairwise(sorties)
            if later["takeoff"] < earlier["landing"] + swap - 1e-9
        ]
    return faults
