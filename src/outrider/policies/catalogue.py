"""Finds a built-in or a user's policy by name, and says whether it can run on a problem."""

import importlib
import importlib.util
import inspect
import sys
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from types import ModuleType

from outrider.basics.errors import InputError
from outrider.basics.wording import some_of, suggestion
from outrider.engine.policy import Policy
from outrider.model.objectives import OBJECTIVES
from outrider.model.problem import Problem, has_road_risk
from outrider.model.vehicles.fleet import carried_drones, has_capacities
from outrider.policies.adaptive.policy import Adaptive
from outrider.policies.efha import EFHA
from outrider.policies.regretless import Regretless
from outrider.policies.truck_only import TruckOnly
from outrider.policies.two_rounds import EFHS, Optimistic

PolicyLike = str | Policy | type[Policy]
"""A built-in name, `module:Class`, `file.py:Class`, a class, or an instance."""

PUBLISHED = ("truck-only", "optimistic", "regretless", "efhs", "efha")

# This begins the name of each module that we load from a path, and again when its file changes.
BY_PATH = "_outrider_policy:"
BUILT_IN: dict[str, type[Policy]] = {
    policy.name: policy for policy in (TruckOnly, Optimistic, Regretless, EFHS, EFHA, Adaptive)
}


def default_policy(problem: Problem) -> str:
    """Return the name of the policy to use when none is chosen: "adaptive" wherever it can run.

    Otherwise it is "truck-only", or "efhs" for a fleet with no trucks.
    """
    if not problem.fleet.trucks:
        return "efhs"
    return "truck-only" if obstacle(Adaptive(), problem) else "adaptive"


def other_objectives(problem: Problem) -> list[Problem]:
    """Return the problem under each other objective with which `adaptive` can run."""
    others = (
        replace(problem, objective=objective)
        for objective in OBJECTIVES
        if objective != problem.objective
    )
    return [other for other in others if not obstacle(Adaptive(), other)]


def make_policy(policy: PolicyLike) -> Policy:
    """Return a new instance of the policy with this name or class. An instance is passed on."""
    found = _find(policy) if isinstance(policy, str) else policy
    if not callable(getattr(found, "decide", None)):
        raise InputError(f"{policy!r} is no policy. Give it a method decide(state, solver).")
    if not isinstance(found, type):
        return found
    try:
        _signature(found).bind()
    except TypeError as error:
        raise InputError(
            f"{found.__name__} cannot be made: {error}. Give its arguments defaults."
        ) from None
    return found()


@lru_cache(maxsize=64)  # a study makes many policies, and this takes longer than a short run
def _signature(policy: type) -> inspect.Signature:
    return inspect.signature(policy)


def is_built_in(policy: Policy) -> bool:
    """Return whether the policy is one of ours, and not a user's class or subclass.

    Ours keep nothing outside `State.memory`, so their runs can share a first decision.
    """
    return type(policy) in BUILT_IN.values()


def name_of(policy: Policy) -> str:
    """Return the policy's `name`, or that of its class if it has none."""
    return str(getattr(policy, "name", type(policy).__name__))


def obstacle(policy: Policy, problem: Problem) -> str | None:
    """Return why the policy cannot run with this problem's fleet, or None if it can."""
    needs, fleet = getattr(policy, "needs", ()), problem.fleet
    if has_capacities(fleet) or problem.objective != "last-return" or has_road_risk(problem):
        needs = getattr(policy, "needs_beyond_paper", needs)
    for kind in needs:
        if kind not in fleet.kinds:
            return f"it needs a {kind}, and the fleet has no {kind}s (--{kind}s)"
    if (riding := carried_drones(fleet)) and not getattr(policy, "handles_carried", True):
        return f"it flies drones from a base, and cannot use carried ones ({some_of(riding)})"
    return None


def _find(name: str) -> type[Policy]:
    if name.lower() in BUILT_IN:
        return BUILT_IN[name.lower()]
    source, colon, class_name = name.rpartition(":")
    if not colon or not source:
        raise InputError(
            f"There is no policy {name!r}.{suggestion(name, BUILT_IN)} "
            f"Choose {', '.join(BUILT_IN)}, or your own as module:Class or file.py:Class."
        )
    module = _load(source)
    if not hasattr(module, class_name):
        hint = suggestion(class_name, vars(module)) or " Check the name after the colon."
        raise InputError(f"{source} has no class {class_name!r}.{hint}")
    found: type[Policy] = getattr(module, class_name)
    return found


def _load(source: str) -> ModuleType:
    """Import the module with this name or path.

    We look for a file first, since a console script does not import from the working folder.
    """
    path = Path(source if source.endswith(".py") else source.replace(".", "/") + ".py").resolve()
    if not path.is_file():
        try:
            return importlib.import_module(source)
        except (ModuleNotFoundError, TypeError) as error:
            raise InputError(
                f"Cannot load the policy from {source!r}: {error}. "
                "Give an installed module, or the path of a .py file."
            ) from None
    if str(path.parent) not in sys.path:  # it may import the files beside it
        sys.path.append(str(path.parent))
    key = f"{BY_PATH}{path}:{path.stat().st_mtime_ns}".replace(".", "_")
    spec = importlib.util.spec_from_file_location(key, path)
    if key not in sys.modules and spec and spec.loader:
        sys.modules[key] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[key])
        except BaseException:
            del sys.modules[key]
            raise
    return sys.modules[key]
