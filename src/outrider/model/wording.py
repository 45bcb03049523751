"""A problem's times, fleet and objective as people read them."""

import math
from collections.abc import Callable

from outrider.basics.wording import amount, counted, some_of
from outrider.model.fleet import carried_drones
from outrider.model.problem import Problem, has_loads, has_people, vehicle_types


def clock(time: float, problem: Problem) -> str:
    """Hours and minutes on a map, and the instance's own units otherwise."""
    if not problem.geographic:
        return f"{time:,.2f}".rstrip("0").rstrip(".") if time >= 100 else f"{time:.4g}"
    hours, minutes = divmod(round(time), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def each_damaged_with(probability: float | None) -> str:
    chance = "its own probability" if probability is None else f"probability {probability:g}"
    return f"each village is damaged with {chance}"


def summary(problem: Problem) -> str:
    fleet, types = problem.fleet, vehicle_types(problem)
    trucks, drones = counted(fleet.trucks, "truck"), counted(fleet.drones, "drone")
    if has_loads(problem):
        trucks += f" (capacity {_range([own.capacity for own in types[: fleet.trucks]], amount)})"
    if flying := types[fleet.trucks :]:
        facts = [] if fleet.vehicles else [f"α = {fleet.alpha:g}"]
        if problem.limited_range:
            endurances = [own.full_battery for own in flying]
            facts.append(f"endurance {_range(endurances, lambda time: clock(time, problem))}")
            facts += [f"{fleet.battery_reserve:g}% in reserve"] if fleet.battery_reserve else []
        if carried := len(carried_drones(fleet)):
            facts.append("carried" if carried == fleet.drones else f"{carried} carried")
        drones += f" ({', '.join(facts)})" if facts else ""
    bases = some_of(problem.ids[base] for base in sorted({own.base for own in types}))
    return (
        f"{counted(len(problem.villages), 'village')} from {bases}, "
        f"with {trucks} and {drones if flying else 'no drones'}"
    )


def _range(limits: list[float], worded: Callable[[float], str]) -> str:
    ends = sorted({min(limits), max(limits)})
    return " to ".join(worded(end) if end < math.inf else "unlimited" for end in ends)


MEASURE_NAMES = {
    "last-return": "makespan",
    "last-delivery": "last delivery",
    "waiting": "mean wait",
}


def how_waits_count(problem: Problem) -> str:
    weighed = "weighted by their people" if has_people(problem) else "each counting alike"
    return f"A wait lasts until a truck arrives with the aid. The mean is over damaged villages, {weighed}."


def run_name(policy: str, objective: str, problem: Problem) -> str:
    """It names the objective if that is not the one that was asked for."""
    return policy if objective == problem.objective else f"{policy}, for {objective}"
