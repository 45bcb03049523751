"""Keeps the parts of a large demand the same from one entry to the next.

A policy plans each load for a large village as a village of its own, while reports and orders name
the whole village. If the rest were cut anew after each delivery, the policy's plan would be for
other villages, although all went as planned.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence

from outrider.missions.state.presumed import Cut, Demands
from outrider.missions.state.situation import Situation
from outrider.model.large_demands import in_parts, wholes
from outrider.model.problem import Problem


def cut_in_force(
    situation: Situation, with_demands: Callable[[Demands], Problem], earlier: Cut
) -> tuple[Problem, Cut]:
    """Return a team's problem in parts, and how it was cut.

    That is the `earlier` cut, as long as every delivery since has been one of its parts.
    `with_demands` makes the team's problem, with some demands in place of what is still needed.
    """
    places = len(situation.problem.places)
    if earlier.places == places:
        parts = in_parts(with_demands(earlier.demands))
        if _adds_up(situation, parts, earlier):
            return parts, earlier
    parts = in_parts(with_demands([]))
    free, unloaded = free_parts(parts, ()), []
    for village, amount in _unloading(situation):
        unloaded += [claim(parts, free, village, amount)] if free.get(village) else []
    demands = [(village, situation.known.needs(village)) for village in sorted(free)]
    return parts, Cut(places, demands, unloaded)


def _unloading(situation: Situation) -> list[tuple[int, float]]:
    """Return the village and the amount of each unloading that has not yet been reported."""
    return [
        (track.node, track.unloading)
        for name, track in situation.presumed.tracks.items()
        if track.unloading is not None and name in situation.known.in_service
    ]


def _adds_up(situation: Situation, parts: Problem, cut: Cut) -> bool:
    """Return whether each open village lacks just its parts that no truck has begun to unload."""
    free = free_parts(parts, cut.unloaded)
    if free.keys() != {village for village, _ in cut.demands}:
        return False
    if any(part >= len(parts.places) for part in cut.unloaded):
        return False
    planned = {village: float(parts.demand[left].sum()) for village, left in free.items()}
    for village, amount in _unloading(situation):
        if village in planned:
            planned[village] += amount
    return all(
        math.isclose(planned[village], situation.known.needs(village))
        for village in situation.open.intersection(planned)
    )


def free_parts(parts: Problem, unloaded: Sequence[int]) -> dict[int, list[int]]:
    """Return the parts of each large village that are not `unloaded`. The village is one too."""
    of_village: dict[int, list[int]] = {}
    for part, village in wholes(parts).items():
        of_village.setdefault(village, [village]).append(part)
    return {
        village: [part for part in its_parts if part not in unloaded]
        for village, its_parts in of_village.items()
    }


def claim(parts: Problem, free: dict[int, list[int]], village: int, load: float) -> int:
    """Take one of a village's parts out of `free`: the largest that `load` is enough for.

    If none fits, take the smallest. A village that has no part left stands for itself.
    """
    if not free.get(village):
        return village
    demand = parts.demand
    part = max(
        free[village], key=lambda n: demand[n] * (1 if demand[n] <= load * (1 + 1e-9) else -1)
    )
    free[village].remove(part)
    return part


def as_ordered(parts: Problem, way: Sequence[int], ordered: Sequence[int]) -> list[int | None]:
    """Return the part that each village of `way` stood for when it was `ordered`, or else None.

    A list is used up from its front, so the visits to a village are matched from the last.
    """
    by_village: dict[int, list[int]] = {}
    for part in ordered:
        by_village.setdefault(wholes(parts).get(part, part), []).append(part)
    left = Counter(way)
    matched: list[int | None] = []
    for village in way:
        visits = by_village.get(village, [])
        matched.append(visits[-left[village]] if left[village] <= len(visits) else None)
        left[village] -= 1
    return matched
