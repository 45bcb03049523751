"""Where a truck launches its drones and meets them, for its stop list."""

from collections.abc import Container, Mapping

from outrider.model.numbers import no_later
from outrider.model.plan import Plan, Route


def meetings_in_words(
    plan: Plan, truck: Route, aloft: Container[str], landed: Mapping[str, str]
) -> list[list[str]]:
    """By the truck's visit. The first sortie of a drone that is `aloft` has begun."""
    events: list[list[tuple[float, bool, str]]] = [[] for _ in truck.visits]
    for drone in (route for route in plan.routes if route.carrier == truck.vehicle):
        there = [n for n, own in enumerate(truck.visits) if own.node == landed.get(drone.vehicle)]
        for at in there[: 1 + (0 in there)]:  # the truck may have left its first stop already
            events[at].append((0.0, False, f"{drone.vehicle} has landed here: take it aboard."))
        for number, sortie in enumerate(drone.sorties, start=1):
            launch = f"Launch {drone.vehicle}, sortie {number}: {', '.join(sortie.villages)}."
            launch += f" Meet it at {sortie.to}." if sortie.to != sortie.origin else ""
            if number > 1 or drone.vehicle not in aloft:
                at = _visit_at(truck, sortie.origin, sortie.takeoff)
                events[at].append((sortie.takeoff, True, launch))
            at = _visit_at(truck, sortie.to, sortie.landing)
            events[at].append((sortie.landing, False, f"Wait until {drone.vehicle} is aboard."))
    return [[text for *_, text in sorted(own)] for own in events]


def _visit_at(truck: Route, place: str, time: float) -> int:
    there = [n for n, visit in enumerate(truck.visits) if visit.node == place] or [0]
    return next((n for n in there if no_later(time, truck.visits[n].depart)), there[-1])
