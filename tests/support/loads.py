"""Random problems with loads, several depots and unlike vehicles, and what must hold on them."""

from dataclasses import replace

import numpy as np

import outrider
from outrider import Fleet, FleetVehicle, Network, Place, Problem
from outrider.model.problem import without_loads
from outrider.model.vehicles.fleet import listed
from tests.support.instances import ALL_SHAPES, random_network
from tests.support.tight_batteries import SLACK

# home – a – b – c, one unit of time apart. The truck holds two villages' aid.
LINE = Problem(
    (Place("home", 0, 0), *(Place(name, n, 0, demand=2) for n, name in enumerate("abc", start=1))),
    Network.from_points([(n, 0) for n in range(4)]),
    Fleet(1, 0, capacity=4, reload_time=0.5),
)


def far_towns(demands, capacities, drones=0, split=None):
    """Return towns t0, t1, … that lie 0.1 apart and about 10 from home, and trucks T0, T1, ….

    Unloading takes 1, and reloading 2. A town has as many people as it needs aid.
    """
    towns = [
        Place(f"t{n}", 10, n / 10, 1, demand=demand, people=demand)
        for n, demand in enumerate(demands)
    ]
    places = Place("home", 0, 0), *towns
    vehicles = [FleetVehicle(f"T{n}", "truck", capacity=aid) for n, aid in enumerate(capacities)]
    vehicles += [FleetVehicle(f"D{n}", "drone") for n in range(drones)]
    network = Network.from_points([(place.x, place.y) for place in places])
    return Problem(places, network, Fleet.of(vehicles, reload_time=2, split=split))


def loaded_problem(seed, villages, shape="points", *, trucks=None, drones=None, parts=False):
    """Return a random problem with loads, two depots, and perhaps a third base for drones.

    With `parts`, a village's demand may exceed what any truck holds, and in half of the problems
    any demand may be split.
    """
    random = np.random.default_rng(seed)
    trucks = trucks or int(random.integers(2, 4))
    drones = int(random.integers(3)) if drones is None else drones
    size = villages + 3
    network = random_network(shape, size, random)
    unit = network.times.mean() or 1.0
    whole = random.random() < 0.6  # whole demands often leave a truck exactly empty

    def amount(low, high):
        return float(random.integers(low, high + 1) if whole else random.uniform(low, high))

    vehicles = [
        FleetVehicle(
            f"T{n}",
            "truck",
            f"p{n % 2}",
            float(random.choice([0.7, 1, 1.5])),
            None if n and random.random() < 0.1 else amount(2 if n else 5, 9),
        )
        for n in range(trucks)
    ]
    for n in range(drones):
        speed = float(random.choice([0.5, 2, 4]))
        endurance = float(random.uniform(1, 4) * unit / speed) if random.random() < 0.6 else None
        base = f"p{random.integers(3)}"
        vehicles.append(FleetVehicle(f"D{n}", "drone", base, speed, None, endurance))
    places = tuple(
        Place(
            f"p{n}",
            service=float(unit * random.choice([0, 0.1, 0.5])),
            truck_only=bool(random.random() < 0.1),
            damage_probability=[None, None, 0.9, 0.1][seed % 4],
            demand=amount(10, 20) if parts and random.random() < 0.1 else amount(0, 5),
            depot=n < 3,
        )
        for n in range(size)
    )
    flown = None
    if random.random() < 0.5:
        flown = Network.from_points(unit * 2 * random.random((size, 2)))
    times = {name: float(unit * random.choice([0, 0.3])) for name in ("swap_time", "reload_time")}
    split = parts and bool(random.random() < 0.5)
    return Problem(places, network, Fleet.of(vehicles, split=split, **times), flown)


def loaded_scenario(seed, most_villages=10):
    """Return a random scenario. One in five has no loads, and so only vehicles that differ."""
    random = np.random.default_rng([seed, 1])
    villages, shape = int(random.integers(1, most_villages + 1)), ALL_SHAPES[seed % 5]
    problem = loaded_problem(seed, villages, shape, trucks=int(random.integers(1, 4)), parts=True)
    if random.random() < 0.2:
        problem = without_loads(problem)
    return problem.sample_damage(float(random.choice([0, 0.2, 0.5, 0.8, 1])), seed=seed)


def is_promised(problem):
    """Return whether `adaptive` must end no later than truck-only, as docs/model.md has it."""
    fleet, most = problem.fleet, problem.demand.max()
    holds = [truck.capacity or fleet.capacity for truck in listed(fleet)[: fleet.trucks]]
    must_help = len(holds) > 1 and most > (min(holds) if fleet.split else max(holds))
    return problem.objective == "last-return" and not must_help


def faults(scenario, **options):
    """Return a line for each policy that breaks its promise to end no later than truck-only.

    `compare` itself fails on a plan that the checker rejects, or on a run below the bound.
    """
    result = outrider.compare(scenario, **{"effort": 0.1, "threads": 1} | options)
    alone = result["truck-only"].makespan
    promising = ["regretless", "adaptive"] if is_promised(scenario.problem) else ["regretless"]
    return [
        f"{run.policy} ends at {run.makespan}, and truck-only at {alone}"
        for run in result.policies
        if run.policy in promising and run.makespan > alone * SLACK
    ]


def with_people(problem, objective, seed):
    """Return the problem under this objective, with villages of very different sizes.

    Some have nobody in them. For every third seed the villages are left as they are.
    """
    random = np.random.default_rng([seed, 2])
    sizes = random.choice([0, 1, 7, 40, 40, 900], len(problem.places)).tolist()
    places = (replace(p, people=n) for p, n in zip(problem.places, sizes, strict=True))
    return replace(
        problem, places=tuple(places) if seed % 3 else problem.places, objective=objective
    )
