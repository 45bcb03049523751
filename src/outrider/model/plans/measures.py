"""When aid arrives under a timed plan, and the measures that follow from that."""

import math
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from outrider.basics.numbers import no_later
from outrider.model.objectives import Objective, mean_wait
from outrider.model.plans.plan import Plan
from outrider.model.problem import Problem


class Delivery(NamedTuple):
    """A village that needs several loads has its `people` shared among them, by amount."""

    village: int
    arrive: float
    unloaded: float
    people: float


class Measures(NamedTuple):
    """Waits run from the start. Where nobody waits, they are 0."""

    makespan: float
    last_delivery: float
    mean_wait: float
    longest_wait: float

    def value(self, objective: Objective) -> float:
        if objective == "last-return":
            return self.makespan
        return self.mean_wait if objective == "waiting" else self.last_delivery


def deliveries(problem: Problem, plan: Plan, damaged: Collection[int]) -> list[Delivery]:
    """In order of arrival. With no demand, the first truck that stays long enough brings the aid."""
    loads, stays = defaultdict[int, list[tuple[float, float]]](list), dict[int, float]()
    index, places = problem.index, problem.places
    for route in plan.routes:
        for visit in route.visits if route.kind == "truck" else ():
            if (village := index[visit.node]) not in damaged:
                continue
            if visit.delivered:
                loads[village].append((visit.arrive, visit.delivered))
            elif no_later(visit.arrive + places[village].service, visit.depart):
                stays[village] = min(visit.arrive, stays.get(village, math.inf))
    found = []
    for village, own in ({v: [(time, 1.0)] for v, time in stays.items()} | loads).items():
        per_unit = problem.people.item(village) / sum(amount for _, amount in own)
        service = places[village].service
        found += [Delivery(village, at, at + service, per_unit * amount) for at, amount in own]
    return sorted(found, key=lambda own: (own.arrive, own.village))


def measures(problem: Problem, plan: Plan, damaged: Collection[int]) -> Measures:
    made = deliveries(problem, plan, damaged)
    return Measures(
        plan.makespan,
        max((own.unloaded for own in made), default=0.0),
        mean_wait([(own.arrive, own.people) for own in made]),
        made[-1].arrive if made else 0.0,
    )
