"""The arrivals at which a published policy may give orders. A simulation can skip the others."""

from outrider.basics.numbers import no_later
from outrider.engine.operation import Operation
from outrider.engine.policy import Policy
from outrider.engine.simulator import Due, always
from outrider.model.problem import Problem, has_loads
from outrider.model.vehicles.fleet import carried_drones
from outrider.policies.efha import EFHA
from outrider.policies.regretless import Regretless
from outrider.policies.truck_only import TruckOnly
from outrider.policies.two_rounds import EFHS, Optimistic


def decision_due(policy: Policy, problem: Problem) -> Due:
    """Return the test that says whether `policy` must be consulted after an arrival.

    It is `always` for any policy but the published ones, and with loads or carried drones.
    """
    if has_loads(problem) or carried_drones(problem.fleet):
        return always
    if type(policy) in (TruckOnly, Optimistic, EFHS, Regretless):
        return _orders_ran_out
    return _news_for_trucks if type(policy) is EFHA else always


def _orders_ran_out(operation: Operation) -> bool:
    """Return whether a vehicle stands with no orders, other than one that came home earlier."""
    for mover in operation.movers:
        idle = not mover.stops and not mover.moving
        if idle and (not mover.at_base or no_later(operation.time, mover.visits[-1].arrive)):
            return True
    return False


def _news_for_trucks(operation: Operation) -> bool:
    return bool(operation.found) or _orders_ran_out(operation)
