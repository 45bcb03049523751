"""What each trip of a truck is to load and to leave. Its stop list and its waybill both say that."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from outrider.basics.input_warnings import caution
from outrider.basics.numbers import less
from outrider.basics.wording import some_of
from outrider.model.plans.plan import Plan
from outrider.model.plans.timed_trips import TimedTrip
from outrider.region.region import Region
from outrider.report.packing import Packer, Units, is_less_than_a_unit, units_in, units_taken
from outrider.runs.trip_loads import TripLoad, trip_loads


class Goods(NamedTuple):
    """An amount of aid, and the `units` of each item that make it up if there is a ration."""

    aid: float
    units: Units
    lacking: float = 0.0  # the part of it that the stock does not cover, if all is damaged


class Consignment(NamedTuple):
    """The goods of a truck's `number`th trip. Its `drops` and its `spare` add up to its `load`."""

    number: int
    trip: TimedTrip
    load: Goods
    drops: dict[int, Goods]  # by the index of the visit in the route
    spare: Goods | None  # what a full truck has beyond the needs of its stops


def counts_aid(region: Region) -> bool:
    """Return whether crews are told just what to load, as they are with a ration or a stock."""
    return bool(region.ration or region.stock)


def warn_of_too_few_people(region: Region) -> None:
    """Warn of the villages whose whole demand is less than one unit of every item."""
    problem = region.problem
    villages = (problem.places[village] for village in sorted(problem.villages))
    if small := [repr(v.id) for v in villages if is_less_than_a_unit(region.ration, v.demand)]:
        caution(
            f"The ration gives less than one unit of every item to {some_of(small)}, so whole "
            "units may leave them with nothing. Give the ration in smaller units, such as kg."
        )


def consignments_of(
    region: Region, plan: Plan, on_board: Mapping[str, float] | None
) -> dict[str, list[Consignment]]:
    """Return each truck's consignments, by its name. Only a mission says what is `on_board`.

    With neither a ration nor a stock, a consignment is just what its stops need.
    """
    on_board = on_board if counts_aid(region) else None
    packers = defaultdict[str, Packer](lambda: Packer(region.ration))
    by_truck = defaultdict(list)
    for load in trip_loads(region.problem, plan, dict(region.stock), on_board):
        if on_board is None:
            by_truck[load.truck].append(_packed_for_its_stops(load, packers[load.base]))
        elif load.truck in on_board:
            by_truck[load.truck].append(_taken_from_the_load(load, region))
        else:
            by_truck[load.truck].append(_counted_for_each_stop(load, region))
    return by_truck


def _packed_for_its_stops(load: TripLoad, packer: Packer) -> Consignment:
    stops = list(load.covered())
    packed = packer.pack([(visit.node, visit.delivered) for _, visit, _ in stops], load.capacity)
    drops = {
        index: Goods(visit.delivered, units, less(visit.delivered, covered))
        for (index, visit, covered), units in zip(stops, packed, strict=True)
    }
    return _of_drops(load, drops)


def _counted_for_each_stop(load: TripLoad, region: Region) -> Consignment:
    """Count the units as a mission's orders do for a truck with no limit."""
    stops = load.covered()
    return _of_drops(load, {n: Goods(aid, units_in(region.ration, aid)) for n, _, aid in stops})


def _of_drops(load: TripLoad, drops: dict[int, Goods]) -> Consignment:
    units = tuple(map(sum, zip(*(drop.units for drop in drops.values()), strict=True)))
    needed = load.trip.delivered
    total = Goods(needed, units, less(needed, load.load))
    return Consignment(load.number, load.trip, total, drops, None)


def _taken_from_the_load(load: TripLoad, region: Region) -> Consignment:
    """Count the units as a mission's orders do, so that both say the same."""
    ration, left, drops = region.ration, load.load, {}
    for index, _, covered in load.covered():
        after = less(left, covered)
        drops[index], left = Goods(covered, units_taken(ration, left, after)), after
    total = Goods(load.load, units_in(ration, load.load))
    spare = Goods(left, units_in(ration, left)) if left else None
    return Consignment(load.number, load.trip, total, drops, spare)
