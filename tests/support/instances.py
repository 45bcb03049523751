"""Random problems of every kind that the model allows."""

import math

import numpy as np
from hypothesis import strategies as st

from outrider import Fleet, Network, Place, Problem

PAPER_SHAPES = ("points", "grid", "sparse")
ALL_SHAPES = (*PAPER_SHAPES, "one-way", "matrix")

# A one-way ring D → a → b → D. A drone can fly all of it, but to neither village and straight back.
RING = Problem(
    tuple(map(Place, "Dab")),
    Network.from_matrix([[0, 1, 10], [10, 0, 1], [1, 10, 0]]),
    Fleet(1, 1, alpha=2, endurance=2),
)


def random_network(shape, size, random):
    if shape == "points":
        return Network.from_points(random.random((size, 2)))
    if shape == "grid":  # many ties, and places at one spot
        return Network.from_points(random.integers(0, 4, (size, 2)))
    if shape == "sparse":
        edges = [(int(random.integers(b)), b) for b in range(1, size)]
        edges += [tuple(random.integers(size, size=2).tolist()) for _ in range(size // 2)]
        return Network.from_edges(
            list(map(str, range(size))), [(*e, int(random.integers(1, 6))) for e in edges]
        )
    times = random.uniform(0.1, 1, (size, size))
    if shape == "one-way":
        for via in range(size):
            times = np.minimum(times, times[:, [via]] + times[[via]])
    return Network.from_matrix(times, metric=shape == "one-way")


def random_problem(seed, size, fleet=Fleet(), shape="points", extras=False):  # noqa: B008
    """Return a random problem with `size` places on a network of this shape.

    `extras` adds service times, truck-only villages, drones' own times, endurance and priors.
    """
    random = np.random.default_rng(seed)
    network = random_network(shape, size, random)
    if not extras:
        return Problem(tuple(Place(f"p{n}") for n in range(size)), network, fleet)
    unit = network.times.mean()
    places = tuple(
        Place(
            f"p{n}",
            service=float(unit * random.choice([0, 0.2, 1])),
            truck_only=bool(fleet.trucks and random.random() < 0.15),
            damage_probability=[None, 0.0, 1.0, 0.5][seed % 4],
        )
        for n in range(size)
    )
    flown = (
        Network.from_points(unit * 2 * random.random((size, 2))) if random.random() < 0.5 else None
    )
    endurance = (
        3 * unit / fleet.alpha if unit and fleet.trucks and random.random() < 0.5 else math.inf
    )
    fleet = Fleet(
        fleet.trucks, fleet.drones, fleet.alpha, endurance, 0.1 * unit * (endurance < math.inf)
    )
    return Problem(places, network, fleet, flown)


@st.composite
def scenarios(draw, sizes=(2, 8), shapes=PAPER_SHAPES, extras=False, most=3):
    fleet = Fleet(
        draw(st.integers(1, most)),
        draw(st.integers(1, most)),
        draw(st.sampled_from([0.25, 0.5, 1, 1.5, 2, 4])),
    )
    seed = draw(st.integers(0, 10**6))
    problem = random_problem(
        seed, draw(st.integers(*sizes)), fleet, draw(st.sampled_from(shapes)), extras
    )
    return problem.sample_damage(draw(st.sampled_from([0.3, 0, 0.6, 1])), seed=seed)
