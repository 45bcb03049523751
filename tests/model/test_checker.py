from dataclasses import replace

import pytest

from outrider import Fleet, FleetVehicle, Network, Place, Plan, Problem, Route, Visit, check

LINE = Problem(
    (Place("home"), Place("a", service=1), Place("b")),
    Network.from_edges(["home", "a", "b"], [(0, 1, 2), (1, 2, 2)]),
    Fleet(1, 1, 2),
)
TRUCK = [("home", 0, 0), ("a", 2, 3), ("home", 5, 5)]
DRONE = [("home", 0, 0), ("a", 1, 1), ("b", 2, 2), ("a", 3, 3), ("home", 4, 4)]


def faults(truck=TRUCK, drone=DRONE, damaged=("a",), problem=LINE):
    routes = (
        Route("truck-1", "truck", tuple(Visit(*visit) for visit in truck)),
        Route("drone-1", "drone", tuple(Visit(*visit) for visit in drone)),
    )
    return " ".join(check(problem.with_damage(damaged), Plan(routes)))


def test_a_sound_plan_has_no_faults():
    assert faults() == ""


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"truck": [("home", 0, 0), ("a", 1.9, 3), ("home", 5, 5)]}, "too fast"),
        ({"truck": TRUCK[:2]}, "not home"),
        ({"truck": TRUCK[1:]}, "not at the depot"),
        ({"truck": [("home", 0, 0), ("a", 2, 2.5), ("home", 5, 5)]}, "no truck serves"),
        ({"truck": [("home", 0, 0), ("a", 2, 1), ("home", 5, 5)]}, "before it arrives"),
        ({"truck": [("home", 0, 0), ("b", 9, 9), ("home", 20, 20)]}, "no edge"),
        ({"truck": [("nowhere", 0, 0)]}, "unknown place"),
        ({"truck": [("home", float("nan"), 0)]}, "impossible time"),
        ({"drone": DRONE[:1]}, "'b' is never seen"),
        ({"damaged": ["b"]}, "'b' is damaged"),
        ({"problem": LINE.with_fleet(Fleet(1, 1, 2, endurance=3.9))}, "endurance"),
        ({"problem": LINE.with_fleet(Fleet(1, 0))}, "fleet has 0"),
    ],
)
def test_each_fault_is_named(change, fault):
    assert fault in faults(**change)


# Alpha holds 4 and reloads for 1 at home. Bravo is twice as fast, and starts at the store.
LOADED = Problem(
    (Place("home"), Place("a", service=1, demand=3), Place("b", demand=3), Place("store")),
    Network.from_points([(0, 0), (2, 0), (4, 0), (6, 0)]),
    Fleet.of(
        [
            FleetVehicle("Alpha", "truck", capacity=4),
            FleetVehicle("Bravo", "truck", "store", speed=2, capacity=2),
        ],
        reload_time=1,
    ),
)
ALPHA = [
    ("home", 0, 0, 0),
    ("a", 2, 3, 3),
    ("home", 5, 6, 0),
    ("b", 10, 10, 3),
    ("home", 14, 14, 0),
]
BRAVO = [("store", 0, 0, 0), ("b", 1, 1, 0), ("store", 2, 2, 0)]


def load_faults(alpha=None, bravo=None, damaged="ab", name="Bravo", split=None):
    def route(name, visits, changes):
        changed = ((changes or {}).get(n, visit) for n, visit in enumerate(visits))
        return Route(name, "truck", tuple(Visit(*stay, delivered=aid) for *stay, aid in changed))

    plan = Plan((route("Alpha", ALPHA, alpha), route(name, BRAVO, bravo)))
    problem = LOADED.with_fleet(replace(LOADED.fleet, split=split))
    return " ".join(check(problem.with_damage(damaged), plan))


def test_with_split_two_trucks_may_share_a_demand_that_one_would_hold():
    shared = {"alpha": {3: ("b", 10, 10, 1)}, "bravo": {1: ("b", 1, 1, 2)}}
    assert load_faults(**shared, split=True) == ""
    assert "in 2 parts" in load_faults(**shared, split=False)


def test_a_sound_plan_with_loads_has_no_faults():
    assert load_faults() == ""


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"alpha": {2: ("home", 5, 5.5, 0)}}, "delivers 6 from one load"),
        ({"alpha": {2: ("store", 7, 8, 0), 4: ("home", 14, 14, 0)}}, "delivers 6 from one load"),
        ({"alpha": {1: ("a", 2, 3, 2)}}, "'a' gets 2, but needs 3"),
        ({"alpha": {1: ("a", 2, 2.5, 3)}}, "before it can have unloaded"),
        ({"alpha": {3: ("b", 10, 10, 1)}, "bravo": {1: ("b", 1, 1, 2)}}, "in 2 parts"),
        ({"alpha": {3: ("b", 10, 10, 0)}, "bravo": {1: ("b", 1, 1, 3)}}, "its capacity is 2"),
        ({"alpha": {1: ("a", 2, 3, -3)}}, "impossible amount"),
        ({"damaged": "a"}, "'b' gets 3, but needs 0"),
        ({"bravo": {1: ("b", 0.9, 1, 0)}}, "too fast"),
        ({"bravo": {2: ("home", 3, 3, 0)}}, "not home"),
        ({"name": "Charlie"}, "no truck named Charlie"),
    ],
)
def test_each_fault_with_loads_is_named(change, fault):
    assert fault in load_faults(**change)
