"""Cuts each demand that no truck can hold into full loads of the largest truck, and the rest.

Solvers and policies work on a problem in which each part is a village of its own, at the same spot.
Their routes are joined again, so that results name the village alone.
"""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from outrider.basics.errors import TooLargeError
from outrider.basics.wording import unused_name
from outrider.model.plans.plan import Route, Visit
from outrider.model.problem import (
    Place,
    Problem,
    Scenario,
    flown_networks,
    has_loads,
    vehicle_types,
)
from outrider.model.travel.network import MAX_VILLAGES
from outrider.model.vehicles.evaluator import ROUNDING_STEP

_in_parts: WeakKeyDictionary[Problem, Problem | None] = WeakKeyDictionary()
_wholes: WeakKeyDictionary[Problem, dict[int, int]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Part(Place):
    """A full load for the village at the position `whole`, which keeps the rest of its demand."""

    whole: int = 0


def wholes(problem: Problem) -> dict[int, int]:
    """Return a map from the position of each part to that of the village it was cut from."""
    if (found := _wholes.get(problem)) is None:
        places = enumerate(problem.places)
        found = _wholes[problem] = {
            n: place.whole for n, place in places if isinstance(place, Part)
        }
    return found


def with_all_parts(problem: Problem, villages: frozenset[int]) -> frozenset[int]:
    """Return `villages` with all their other parts, since to see one part is to see them all."""
    if not (village_of := wholes(problem)):
        return villages
    originals = frozenset(village_of.get(village, village) for village in villages)
    return originals.union(part for part, village in village_of.items() if village in originals)


def in_parts(problem: Problem) -> Problem:
    """Return the problem with its large demands cut, or `problem` itself if none needs cutting."""
    if problem not in _in_parts:
        _in_parts[problem] = _cut(problem) if has_loads(problem) else None
    return _in_parts[problem] or problem


def scenario_in_parts(scenario: Scenario) -> Scenario:
    """Return the scenario with its large demands cut. A part is damaged if its village is."""
    problem = in_parts(scenario.problem)
    if problem is scenario.problem:
        return scenario
    return Scenario(problem, with_all_parts(problem, scenario.damaged))


def _cut(problem: Problem) -> Problem | None:
    """Return the problem with the parts appended to its places, or None if no demand is cut."""
    largest = max(vehicle.capacity for vehicle in vehicle_types(problem) if vehicle.delivers)
    places, taken = list(problem.places), set(problem.ids)
    shares = {village: places[village].demand / largest for village in sorted(problem.villages)}
    full_loads = {
        v: math.ceil(min(share, 1e18) - ROUNDING_STEP / 2) - 1 for v, share in shares.items()
    }
    full_loads = {village: count for village, count in full_loads.items() if count > 0}
    if not full_loads:
        return None
    if len(problem.villages) + sum(full_loads.values()) > MAX_VILLAGES:
        neediest = places[max(full_loads, key=full_loads.__getitem__)]
        raise TooLargeError(
            f"The demands make more than the limit of {MAX_VILLAGES:,} deliveries: {neediest.id!r} needs "
            f"{neediest.demand:g}, and the largest truck holds {largest:g}. Give both in one unit."
        )
    originals = list(range(len(places)))
    places = [
        replace(place, people=people)
        for place, people in zip(places, problem.people.tolist(), strict=True)
    ]
    for village, count in full_loads.items():
        place = places[village]
        rest = place.demand - count * largest
        per_unit = problem.people.item(village) / place.demand
        places[village] = replace(place, demand=rest, people=per_unit * rest)
        full = replace(place, demand=largest, people=per_unit * largest)
        for number in range(2, count + 2):
            id_ = unused_name(f"{place.id}, part {number}", taken)
            taken.add(id_)
            places.append(Part(**asdict(replace(full, id=id_)), whole=village))
            originals.append(village)
    copies = np.array(originals)
    flown = flown_networks(problem)
    return replace(
        problem,
        places=tuple(places),
        network=problem.network._with_copies(copies),
        drone_network=None if flown is problem.network else flown._with_copies(copies),
        fleet=replace(problem.fleet, look_time=0.0),  # `flown` already includes the looks
    )


def with_parts_joined(problem: Problem, routes: Iterable[Route]) -> tuple[Route, ...]:
    """Return the routes with each part named as its village, and consecutive visits merged."""
    names = {problem.ids[part]: problem.ids[whole] for part, whole in wholes(problem).items()}
    return tuple(_joined(route, names) if names else route for route in routes)


def _joined(route: Route, names: dict[str, str]) -> Route:
    visits: list[Visit] = []
    for visit in route.visits:
        node = names.get(visit.node, visit.node)
        arrive, delivered = visit.arrive, visit.delivered
        if visits and visits[-1].node == node:
            before = visits.pop()
            arrive, delivered = before.arrive, before.delivered + delivered
        visits.append(Visit(node, arrive, visit.depart, delivered=delivered))
    sorties = tuple(
        replace(
            sortie,
            origin=names.get(sortie.origin, sortie.origin),
            to=names.get(sortie.to, sortie.to),
        )
        for sortie in route.sorties
    )
    return replace(route, visits=tuple(visits), sorties=sorties)
