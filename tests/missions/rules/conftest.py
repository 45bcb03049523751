"""Missions on the regions of `tests.support.tiny`. Each starts at 08:00."""

import warnings
from itertools import count

import pytest

from outrider import Fleet, InputWarning, Mission
from tests.support.tiny import (
    EAST_AND_WEST,
    LINE,
    ONE,
    drone,
    tiny,
    tiny_map,
    truck,
    way,
    with_a_carried_drone,
    with_a_long_sortie,
)

_FIRST_FILES = {}


@pytest.fixture
def start(tmp_path, laptop):
    """Starts a mission in a new file, and keeps quiet about the terrain that it lacks."""
    paths = (tmp_path / f"{number}.db" for number in count())

    def start(region, policy=None, **options):
        options = {"effort": 0.05, "threads": 1, "timezone": "Europe/Rome"} | options
        return Mission.start(region, next(paths), policy, **options)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        yield start


def started_once(make):
    """Makes a fixture that gives each test a copy of one mission, which is quicker than a start."""

    @pytest.fixture(name=make.__name__)
    def copy(start, tmp_path):
        if make not in _FIRST_FILES:
            _FIRST_FILES[make] = make(start).path.read_bytes()
        (path := tmp_path / f"{make.__name__}.db").write_bytes(_FIRST_FILES[make])
        return Mission(path)

    return copy


@started_once
def driving(start):
    """A truck is due at A, B and C after 10, 20 and 30 minutes. Unloading takes 6."""
    mission = start(tiny(LINE, service=6))
    assert way(truck(mission.status())) == "ABCD"
    return mission


@started_once
def flying(start):
    """A drone is due at A, B and C after 5, 10 and 15 minutes, and a truck waits for its news.

    The battery lasts 50 minutes, of which 10 are the reserve. A swap takes 5.
    """
    mission = start(tiny(LINE, Fleet(1, 1, endurance=50, swap_time=5)), "efha")
    assert way(drone(mission.status())) == "ABCD"
    return mission


@started_once
def two_trucks(start):
    """truck-1 is due at A after 10 minutes, and truck-2 at W, the other way, after 20."""
    region = tiny(EAST_AND_WEST, Fleet(2, 0), service=6)
    for seed in range(20):  # the trucks are alike, so the seed decides which goes where
        mission = start(region, seed=seed)
        if way(truck(mission.status())) == "AD":
            break
    assert [way(order) for order in mission.status().orders] == ["AD", "WD"]
    return mission


@started_once
def loaded(start):
    """A truck with 10 on board is due at A after 10 minutes. If damaged, A needs 6.

    Unloading takes 4 minutes, and reloading 3.
    """
    return start(tiny(ONE, Fleet(1, 0, capacity=10, reload_time=3), service=4, demand=6))


@started_once
def dead_end(start):
    """As `driving`, but the only road is D – A – B – C."""
    return start(tiny(LINE, edges="DA AB BC", service=6))


@started_once
def on_roads(start):
    """A truck is on the road from D to A, 20 km east, which ends at B after 10 km more.

    A loop of 50 km also leads from D to A, with N halfway.
    """
    villages = {"A": (20, 0), "B": (30, 0), "N": (10, 15)}
    east = [(0, 0), (10, 0), (20, 0), (30, 0)]
    loop = [(0, 0), (0, 15), (10, 15), (20, 15), (20, 0)]
    mission = start(tiny_map(villages, [east, loop]))
    assert way(truck(mission.status())) == "ABND"
    return mission


@started_once
def carried(start):
    """Kite leaves D for v, and its truck Alpha for a. They are due at b after 16 and 20 minutes.

    The battery lasts 26 minutes, with no reserve. A swap takes 2.
    """
    mission = start(with_a_carried_drone())
    assert [way(order) for order in mission.status().orders] == ["abD", "vb"]
    return mission


@started_once
def long_sortie(start):
    """Kite flies by v and w, and Alpha drives by a and c. Both are due at b after 24 minutes."""
    mission = start(with_a_long_sortie())
    assert [way(order) for order in mission.status().orders] == ["acbD", "vwb"]
    return mission
