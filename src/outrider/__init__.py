"""Routes for relief trucks and scouting drones when nobody knows which villages are damaged.

The names in `__all__`, with those of `outrider.theory`, are the supported interface. They are
imported on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from outrider.api import bounds, compare, demo, generate, plan, read, simulate, solve
    from outrider.basics.errors import (
        InputError,
        InputWarning,
        OutriderError,
        PolicyError,
        TooLargeError,
    )
    from outrider.engine.policy import Orders, Policy, Sortie, Wait
    from outrider.engine.state import State, Vehicle
    from outrider.missions.mission import Mission
    from outrider.missions.status.status import Alarm, Order, Status
    from outrider.model.plans.checker import check
    from outrider.model.plans.plan import Flight, Plan, Route, Visit
    from outrider.model.problem import DEPOT, Place, Problem, Scenario
    from outrider.model.travel.network import Network
    from outrider.model.vehicles.fleet import Fleet, FleetVehicle
    from outrider.policies.regretless import Regretless
    from outrider.region.region import Region
    from outrider.runs.results import Comparison, FirstOrders, Outcome, Simulation, Solved
    from outrider.solver.dispatch import Solver
    from outrider.solver.request import Request, Solution, Start
    from outrider.solver.settings import Settings
    from outrider.studies.rows import Row, read_results
    from outrider.studies.runner import study
    from outrider.theory.guarantees import Bound, Bounds

__version__ = "0.1.0"

_EXPORTS = {
    "api": "bounds compare demo generate plan read simulate solve",
    "engine.policy": "Orders Policy Sortie Wait",
    "engine.state": "State Vehicle",
    "missions.mission": "Mission",
    "missions.status.status": "Alarm Order Status",
    "model.plans.checker": "check",
    "basics.errors": "InputError InputWarning OutriderError PolicyError TooLargeError",
    "model.vehicles.fleet": "Fleet FleetVehicle",
    "model.travel.network": "Network",
    "model.plans.plan": "Flight Plan Route Visit",
    "model.problem": "DEPOT Place Problem Scenario",
    "policies.regretless": "Regretless",
    "region.region": "Region",
    "runs.results": "Comparison FirstOrders Outcome Simulation Solved",
    "solver.dispatch": "Solver",
    "solver.request": "Request Solution Start",
    "solver.settings": "Settings",
    "studies.rows": "Row read_results",
    "studies.runner": "study",
    "theory.guarantees": "Bound Bounds",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}

__all__ = [
    "DEPOT",
    "Alarm",
    "Bound",
    "Bounds",
    "Comparison",
    "FirstOrders",
    "Fleet",
    "FleetVehicle",
    "Flight",
    "InputError",
    "InputWarning",
    "Mission",
    "Network",
    "Order",
    "Orders",
    "Outcome",
    "OutriderError",
    "Place",
    "Plan",
    "Policy",
    "PolicyError",
    "Problem",
    "Region",
    "Regretless",
    "Request",
    "Route",
    "Row",
    "Scenario",
    "Settings",
    "Simulation",
    "Solution",
    "Solved",
    "Solver",
    "Sortie",
    "Start",
    "State",
    "Status",
    "TooLargeError",
    "Vehicle",
    "Visit",
    "Wait",
    "bounds",
    "check",
    "compare",
    "demo",
    "generate",
    "plan",
    "read",
    "read_results",
    "simulate",
    "solve",
    "study",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'outrider' has no attribute {name!r}")
        return getattr(import_module(f"outrider.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
