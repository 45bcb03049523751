import pytest

import outrider
from outrider import Fleet, Network, Place, PolicyError, Problem, Wait
from tests.support.paths import ROOT

LINE = Problem(
    tuple(map(Place, ["home", "a", "b"])),
    Network.from_edges(["home", "a", "b"], [(0, 1, 1), (1, 2, 1)]),
    Fleet(1, 1, 1),
)


class Scripted:
    def __init__(self, first):
        self.first, self.states = first, []

    def decide(self, state, solver):
        self.states.append(state)
        return self.first if len(self.states) == 1 else {}


def test_passing_through_is_a_visit():
    run = outrider.simulate(LINE.with_damage(["a"]), Scripted({0: [2]}))
    assert [visit.node for visit in run.routes[0].visits] == ["home", "a", "b", "a", "home"]
    assert run.makespan == 4


def test_arrivals_at_one_instant_are_revealed_together():
    star = Problem(LINE.places, Network.from_points([(0, 0), (1, 0), (0, 1 + 1e-12)]), LINE.fleet)
    policy = Scripted({0: [1], 1: [2]})
    outrider.simulate(star.with_damage([]), policy)
    assert [len(state.unseen) for state in policy.states[:2]] == [2, 0]


def test_a_vehicle_can_wait():
    run = outrider.simulate(LINE.with_damage([]), Scripted({0: Wait(5, [2])}))
    assert run.routes[0].visits[0].depart == 5
    assert run.makespan == 9


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ({}, "unseen or unserved"),
        (None, "Return a dict"),
        ({7: [1]}, "no vehicle number"),
        ({0: ["a"]}, "position"),
    ],
)
def test_a_faulty_policy_is_told_what_is_wrong(orders, message):
    with pytest.raises(PolicyError, match=message):
        outrider.simulate(LINE.with_damage([]), Scripted(orders))


def test_the_example_policy_runs(worked_example):
    run = outrider.simulate(worked_example, f"{ROOT}/examples/nearest_policy.py:Nearest")
    assert run.policy == "nearest"
    assert outrider.check(worked_example, run) == []
