"""How far a mission's stock goes: who goes without, and the alarm before a base runs out."""

from collections.abc import Container, Iterator
from dataclasses import replace

from outrider.basics.numbers import less, no_later
from outrider.basics.wording import amount, rounded, some_of
from outrider.missions.state.situation import Situation
from outrider.missions.status.outlook import loads_left, routes_with_any_stock
from outrider.missions.status.status import Alarm
from outrider.model.plans.plan import Plan, Route, Visit
from outrider.runs.stock_outlook import MOST_NAMED, Shortfall
from outrider.runs.trip_loads import trip_loads


def goes_without(situation: Situation) -> dict[str, float]:
    """Return what each damaged village within reach will lack, by its name.

    Each truck hands out what it has and can load, along its list. What that leaves over goes to
    the other villages.
    """
    if not situation.is_short_of_aid:
        return {}
    waiting = sorted(situation.in_state("damaged") - situation.cut_off)
    lacks = {situation.name(village): situation.known.needs(village) for village in waiting}
    tracks = map(situation.track, situation.known.trucks_in_service)
    claims = [(situation.name(track.node), track.unloading or 0.0) for track in tracks]
    for truck in filter(situation.kept_back, situation.known.trucks_in_service):
        claims += _urgent_claims(situation, truck)
    plan = Plan(tuple(_only_to(route, lacks) for route in routes_with_any_stock(situation).routes))
    stock = dict(situation.region.stock)
    for load in trip_loads(situation.problem, plan, stock, loads_left(situation)):
        claims += [(visit.node, covered) for _, visit, covered in load.covered()]
    left = situation.aid_in_hand
    for village, claimed in [*claims, *lacks.items()]:
        if village in lacks:
            given = min(claimed, lacks[village], left)
            lacks[village], left = less(lacks[village], given), less(left, given)
    return {village: rounded(lacking) for village, lacking in lacks.items() if lacking}


def _urgent_claims(situation: Situation, truck: str) -> Iterator[tuple[str, float]]:
    """Yield each urgent village on the truck's list, with what the truck has for it."""
    load, stops = situation.load_left(truck), situation.track(truck).stops
    for village in dict.fromkeys(situation.known.urgent):
        if village in stops and village in situation.open:
            yield situation.name(village), min(load, situation.known.needs(village))
            load = less(load, situation.known.needs(village))


def _only_to(route: Route, villages: Container[str]) -> Route:
    """Return the route with no delivery to any other village."""
    visits = (visit if visit.node in villages else Visit(*visit) for visit in route.visits)
    return replace(route, visits=tuple(visits))


def stock_alarms(situation: Situation, without: dict[str, float]) -> Iterator[Alarm]:
    """Yield an alarm for each base that may not have enough for the work that is left.

    It is raised once the base is down to one more load for each of its trucks, or as soon as a
    damaged village is to go `without`.
    """
    known, unit = situation.known, situation.regions.first.aid_unit
    needed = sum(map(known.needs, situation.open - situation.cut_off)) if known.stock else 0.0
    for base, left in known.stock.items():
        name = situation.name(base)
        trucks = [
            crew
            for truck, crew in known.trucks_in_service.items()
            if situation.base_of(truck) == base
        ]
        on_trucks = sum(crew.load for crew in trucks)
        is_low = no_later(left, sum(crew.capacity for crew in trucks))
        if no_later(needed, left + on_trucks) or not (is_low or without):
            continue
        running_out = f"{name} is running out: {amount(left, unit)} is left there"
        state = running_out if left else f"{name} has no stock left"
        if on_trucks:
            state += f", and its trucks have {amount(on_trucks, unit)}"
        elif not left:
            state += ", so its trucks wait there"
        yield Alarm(
            "stock",
            name,
            f"{state}. The villages may still need {amount(needed, unit)}. "
            f"{_who_goes_without(situation, without)}Ask for more, and add it when it arrives.",
        )


def _who_goes_without(situation: Situation, without: dict[str, float]) -> str:
    places = (situation.known.places[situation.known.index[village]] for village in without)
    unit = situation.regions.first.aid_unit
    named = [Shortfall.of(place, without[place.id]).describe(unit) for place in places]
    return (
        f"Going without, even with no more damage: {some_of(named, MOST_NAMED)}. " if named else ""
    )
