"""Checks that each move keeps a plan whole, and that the annealing knows what its plan costs."""

from collections import Counter

import numpy as np
import pytest

from outrider import Settings, Solver
from outrider.engine.operation import Operation
from outrider.engine.roads.state import minding_risk
from outrider.policies.adaptive.decision import Decision
from outrider.policies.adaptive.lookahead import Lookahead
from outrider.policies.adaptive.memory import Memory
from outrider.policies.adaptive.moves import DRONES, TRUCKS, Move
from outrider.policies.adaptive.plan import flyer_of, place_of
from outrider.policies.adaptive.repair import repair
from outrider.policies.adaptive.road_checks import road_checks
from outrider.policies.adaptive.terms import free_terms
from tests.support.blockages import town
from tests.support.mixed import mixed_scenario

FOR_TRUCKS = [move for move in Move if "SCOUT" not in move.name and move != Move.CHECK]
FOR_DRONES = [move for move in Move if move not in (Move.RECAST, Move.MARK, Move.CHECK)]


def first_plan(seed):
    """Return a lookahead with no guard, and a plan that has been annealed with every move."""
    state = Operation.start(mixed_scenario(seed, most_villages=14).problem).state()
    decision = Decision(state, Solver(Settings(seed=seed)), Memory())
    lookahead = Lookahead(decision, free_terms(decision))
    plan = repair(lookahead, [[] for _ in state.trucks])
    return lookahead, lookahead.annealed(plan, sorted(decision.villages), 100, 1.0)[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("move", "layer"),
    [*((move, TRUCKS) for move in FOR_TRUCKS), *((move, DRONES) for move in FOR_DRONES)],
)
def test_a_move_keeps_the_plan_whole_and_its_cost_known(move, layer):
    improved = 0
    for seed in range(200):
        lookahead, before = first_plan(seed)
        decision, trucks = lookahead.decision, lookahead.known.trucks
        if layer == DRONES and not decision.based_drones:
            continue
        lookahead._choices = np.array([(move, layer)])
        cost, plan = lookahead.annealed(before, sorted(decision.villages), 60, 0.05)
        assert cost == pytest.approx(lookahead.cost(plan), rel=1e-9)
        visits = Counter()
        for vehicle, route in zip(decision.state.vehicles, plan, strict=True):
            villages = [place_of(stop) for stop in route if place_of(stop) != vehicle.base]
            assert decision.villages.issuperset(villages)
            riders = (
                len(decision.commitments[vehicle.number].riders) if vehicle.number < trucks else 0
            )
            assert all(flyer_of(stop) <= riders for stop in route)
            visits.update(villages if vehicle.number < trucks else ())
        assert visits == Counter(decision.villages)
        others = slice(trucks, None) if layer == TRUCKS else slice(trucks)
        assert plan[others] == before[others]
        improved += plan != before
    assert improved >= 3


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::outrider.InputWarning")
def test_the_annealing_knows_the_cost_of_a_plan_that_checks_roads(tmp_path):
    checking = Counter()
    for seed in range(30):
        problem = minding_risk(town(seed, tmp_path, with_risk=True).read().problem)
        decision = Decision(Operation.start(problem).state(), Solver(Settings(seed=seed)), Memory())
        plan = repair(Lookahead(decision, free_terms(decision)), [[] for _ in decision.trucks])
        decision.take(road_checks(decision, plan))
        lookahead = Lookahead(decision, free_terms(decision))
        cost, plan = lookahead.annealed(plan, sorted(decision.villages), 300, 0.05)
        assert cost == pytest.approx(lookahead.cost(plan), rel=1e-9)
        checks = [stop for route in plan for stop in route if place_of(stop) in decision.to_check]
        checking.update("carried" if flyer_of(stop) else "based" for stop in checks)
    assert checking["carried"] and checking["based"]
