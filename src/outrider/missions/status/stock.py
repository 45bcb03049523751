"""How far a mission's stock goes: who goes without, and the alarm before a base runs out."""

import math
from collections.abc import Iterator

from outrider.basics.numbers import less, no_later
from outrider.basics.wording import amount, some_of
from outrider.missions.state.known import Crew
from outrider.missions.state.situation import Situation
from outrider.missions.status.outlook import routes_with_any_stock
from outrider.missions.status.status import Alarm
from outrider.runs.stock_outlook import MOST_NAMED, Shortfall


def _trucks(situation: Situation) -> dict[str, Crew]:
    return {name: crew for name, crew in situation.known.in_service.items() if crew.kind == "truck"}


def _in_hand(situation: Situation) -> float:
    """Return the aid on the trucks and at the bases. It is infinite if any is not counted."""
    trucks = _trucks(situation)
    bases = {situation.base_of(name) for name in trucks} | {*situation.known.stock}
    at_bases = sum(situation.known.stock.get(base, math.inf) for base in bases)
    return at_bases + sum(crew.load for crew in trucks.values())


def goes_without(situation: Situation) -> dict[str, float]:
    """Return what each damaged village within reach will lack, by its name.

    The aid in hand is shared out in the order of the trucks' lists. Villages on no list come last.
    """
    waiting = sorted(situation.in_state("damaged") - situation.cut_off)
    lacks = {situation.name(village): situation.known.needs(village) for village in waiting}
    if not situation.known.stock or no_later(sum(lacks.values()), left := _in_hand(situation)):
        return {}
    tracks = map(situation.track, _trucks(situation))
    claims = [(situation.name(track.node), track.unloading or 0.0) for track in tracks]
    visits = [visit for route in routes_with_any_stock(situation).routes for visit in route.visits]
    claims += [(visit.node, visit.delivered) for visit in sorted(visits, key=lambda v: v.arrive)]
    for village, claimed in [*claims, *lacks.items()]:
        if village in lacks:
            given = min(claimed, lacks[village], left)
            lacks[village], left = less(lacks[village], given), less(left, given)
    return {village: lacking for village, lacking in lacks.items() if lacking}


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
            crew for truck, crew in _trucks(situation).items() if situation.base_of(truck) == base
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
