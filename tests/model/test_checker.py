import pytest

from outrider import Fleet, Network, Place, Plan, Problem, Route, Visit, check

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
