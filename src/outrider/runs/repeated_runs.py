"""Many runs on one region, which do only once what does not differ between them."""

from outrider.engine.operation import Operation
from outrider.engine.policy import Policy
from outrider.engine.simulator import first_decision, run, run_on
from outrider.model.plans.plan import Plan
from outrider.model.problem import Problem, Scenario
from outrider.model.travel.true_roads import TrueRoads
from outrider.policies.catalogue import is_built_in
from outrider.policies.deciding_arrivals import decision_due
from outrider.policies.truck_only import TruckOnly
from outrider.runs.comparison import simulate
from outrider.runs.results import Simulation
from outrider.solver.dispatch import Solver


class Replays:
    """Simulates many runs on one region, and reuses first decisions and `truck-only`'s runs.

    That is sound only if the policies are made by name, and the fleets differ in nothing but their
    sizes and the drones' speed.
    """

    def __init__(self) -> None:
        self._begun: dict[tuple[Problem, type], Operation] = {}
        self._baselines: dict[tuple[int, frozenset[int], TrueRoads | None], Simulation] = {}

    def simulate(self, scenario: Scenario, policy: Policy, solver: Solver) -> Simulation:
        """Return the policy's checked run on the scenario.

        For `truck-only` it may be an earlier run with other drones, since they have no part in it.
        """
        if type(policy) is not TruckOnly:
            return simulate(scenario, policy, solver, self._play)
        key = scenario.problem.fleet.trucks, scenario.damaged, scenario.roads
        if key not in self._baselines:
            self._baselines[key] = simulate(scenario, policy, solver, self._play)
        return self._baselines[key]

    def _play(self, scenario: Scenario, policy: Policy, solver: Solver) -> Plan:
        if not is_built_in(policy):
            return run(scenario, policy, solver)
        key = scenario.problem, type(policy)
        if key not in self._begun:
            self._begun[key] = first_decision(scenario.problem, policy, solver)
        due = decision_due(policy, scenario.problem)
        return run_on(self._begun[key], scenario, policy, solver, due)
