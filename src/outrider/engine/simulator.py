"""Plays an operation event by event. The true damage and roads stay here: a policy gets only a `State`."""

from collections.abc import Callable, Iterable
from copy import deepcopy
from functools import partial

from outrider.basics.errors import PolicyError
from outrider.basics.wording import some_of
from outrider.engine.looks import send_to_look
from outrider.engine.operation import Operation, Sightings
from outrider.engine.policy import Policy
from outrider.engine.state import State
from outrider.model.plans.plan import Plan
from outrider.model.problem import Problem, Scenario, has_road_risk
from outrider.model.travel.true_roads import TrueRoads
from outrider.solver.dispatch import Solver, for_policy

Reveal = Callable[[Callable[[], State], Sightings], Iterable[int]]
"""Says which of the villages just sighted are damaged. Its first argument returns the state."""

Due = Callable[[Operation], bool]
"""Says whether to consult the policy after an arrival. False means it would change nothing."""


def always(_: Operation) -> bool:
    """Return True. This is the `Due` that consults the policy at every arrival."""
    return True


def run(scenario: Scenario, policy: Policy, solver: Solver) -> Plan:
    """Play `policy` on the scenario, and return the timed routes that the vehicles took."""
    operation = first_decision(scenario.problem, policy, solver)
    return _play(operation, lambda *_: scenario.damaged, policy, solver, always, scenario.roads)


def run_against(problem: Problem, reveal: Reveal, policy: Policy, solver: Solver) -> Plan:
    """Play until all work is done and everybody is home, and return the timed routes.

    `reveal` decides the damage as villages are seen, so it may be an adversary.
    """
    return _play(first_decision(problem, policy, solver), reveal, policy, solver, always, None)


def _as_planned_by(policy: Policy, problem: Problem) -> Problem:
    """Return the problem with the ways that this policy's trucks take before anything is known."""
    if not (getattr(policy, "_minds_risk", False) and has_road_risk(problem)):
        return problem
    from outrider.engine.roads.state import minding_risk

    return minding_risk(problem)


def first_decision(problem: Problem, policy: Policy, solver: Solver) -> Operation:
    """Return the operation at time 0, once the policy has given its first orders.

    No damage is known by then, so any number of runs can go on from it.
    """
    operation = Operation.start(_as_planned_by(policy, problem))
    solver.settings.report(_task(policy), 0.0)
    if operation.to_look_at and getattr(policy, "_uses_drones", True):
        send_to_look(operation.state(), operation.movers, operation.to_look_at, for_policy(solver))
    operation.consult(policy, solver)
    return operation


def run_on(
    begun: Operation, scenario: Scenario, policy: Policy, solver: Solver, due: Due = always
) -> Plan:
    """Play the scenario on from `begun`, a `first_decision`, and return the timed routes.

    `begun` is left unchanged. The policy is consulted only at the arrivals where `due` says so.
    """
    operation = begun.copy()
    operation.memory = deepcopy(begun.memory)
    return _play(operation, lambda *_: scenario.damaged, policy, solver, due, scenario.roads)


def _task(policy: Policy) -> str:
    return f"Playing {getattr(policy, 'name', 'the policy')}"


def _play(
    operation: Operation,
    reveal: Reveal,
    policy: Policy,
    solver: Solver,
    due: Due,
    roads: TrueRoads | None,
) -> Plan:
    problem, solver, ground = operation.problem, for_policy(solver), None
    if roads is not None or has_road_risk(problem):
        from outrider.engine.roads.ground import TrueGround

        operation.ground = ground = TrueGround(operation, roads, policy, solver)
        ground.look_round(operation.movers)
        if operation.replan:
            operation.consult(policy, solver)
            operation.replan = None
    patience = 1000 + 20 * len(problem.places) * len(operation.movers)
    fruitless = 0
    task = _task(policy)
    work, lacking = operation.work_left, operation.lacking
    revealed = partial(reveal, operation.state)
    while operation.advance(revealed):
        achieved = work != operation.work_left or lacking is not operation.lacking
        fruitless = 0 if achieved or operation.replan == "roads" else fruitless + 1
        work, lacking = operation.work_left, operation.lacking
        if fruitless > patience:
            raise PolicyError(f"The policy made {patience} moves in a row that achieved nothing.")
        if operation.replan or due(operation):
            solver.settings.report(task, 1 - work / (2 * len(problem.villages)))
            operation.consult(policy, solver)
            operation.replan = None
            if ground is not None:
                ground.cut_corners()
        else:
            operation.found = frozenset()
    if unfinished := operation.unseen | operation.damaged:
        raise PolicyError(
            f"At time {operation.time:g} no vehicle has orders, but these villages are unseen or "
            f"unserved: {some_of(repr(problem.ids[village]) for village in sorted(unfinished))}."
        )
    return operation.plan() if ground is None else ground.played()
