"""The villages that no vehicle can serve: why, how near a truck gets, and which closure to clear first."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.input_warnings import caution
from outrider.basics.longitudes import around
from outrider.basics.wording import amount, counted, distance, some_of
from outrider.inputs.villages.sites import Skipped
from outrider.model.problem import (
    Problem,
    access_of,
    barred_by_access,
    cut_off,
    has_people,
    place_flags,
    positions_of,
    vehicle_type,
)
from outrider.model.travel.network import great_circle_km
from outrider.model.vehicles.builds import OPEN
from outrider.model.vehicles.fleet import FleetVehicle, build_of, helicopters, on_the_ground
from outrider.model.wording import nearest_place
from outrider.region.region import Region, roads_for

if TYPE_CHECKING:
    from outrider.roads.clearing import Clearing
    from outrider.roads.closures import Closure


_MOST_WITH_NO_GAIN = 5


@dataclass(frozen=True)
class Handover:
    """The nearest point that a truck reaches, for a `village` that it cannot get to.

    The point lies `km` from the village in a straight line. `place` names it if it is another place's
    stop, and `across_water` says that the map has water between the two.
    """

    village: str
    people: float | None
    lat: float
    lon: float
    km: float
    place: str | None = None
    across_water: bool = False

    def __str__(self) -> str:
        """Return a sentence that says where the point is, and how far from the village."""
        where = f"{self.lat:.5f}, {self.lon:.5f}"
        where = where if self.place is None else f"{self.place} ({where})"
        far = distance(1000 * self.km)
        water = ", with water between" if self.across_water else ""
        return f"The nearest point that a truck reaches is {where}, {far} away in a straight line{water}."


def with_cut_off_listed(region: Region, source: str = "") -> Region:
    """Return the region with just those villages among its `skipped` that its fleet cannot serve.

    Warn of each that is new there, naming the file `source` if one is given.
    """
    problem = region.problem
    unplaced = [entry for entry in region.skipped if entry.name not in problem.index]
    villages = [Skipped(problem.ids[v], why_cut_off(region, v)) for v in sorted(cut_off(problem))]
    if (skipped := (*unplaced, *villages)) == region.skipped:
        return region
    if len(villages) == len(problem.villages):
        raise InputError(
            f"Every village is skipped, such as {villages[0].name!r}: "
            + villages[0].reason
            + ". Mend that."
        )
    told = {entry.name for entry in region.skipped}
    for name, reason in villages:
        if name not in told:
            caution(f"{source}{source and ': '}{name!r} is skipped: " + reason + ".")
    return replace(region, skipped=skipped)


def why_cut_off(region: Region, village: int) -> str:
    """Return the clause that says why no vehicle can bring aid to the village."""
    problem, place = region.problem, region.problem.places[village]
    reason = dict(region.no_road).get(place.id) or _why_no_truck_drives_there(problem, village)
    if not helicopters(problem.fleet):
        return reason
    if place.no_landing:
        return reason + "; no helicopter can land there"
    return reason + "; it is beyond the helicopters' range, or they have no way round a no-fly area"


def _why_no_truck_drives_there(problem: Problem, village: int) -> str:
    trucks, access = on_the_ground(problem.fleet), access_of(problem, village)
    if not trucks:
        return "there is no truck"
    if not access.max_weight:
        return "its access says that no vehicle can drive there"
    if all(village in barred_by_access(problem, build_of(truck)) for truck in trucks):
        return f"its access is open only to {access}, and the fleet has none"
    if access == OPEN:
        return "no open road leads there"
    return "no open road leads there for the trucks that it admits"


def handovers(
    region: Region, villages: Collection[int], trucks: Sequence[FleetVehicle] | None = None
) -> list[Handover]:
    """Return, for each of these `villages`, the nearest point that one of the `trucks` reaches.

    The default is all that drive. There are none without a map, or without a truck.
    """
    problem = region.problem
    trucks = on_the_ground(problem.fleet) if trucks is None else trucks
    if not (villages and trucks and problem.geographic):
        return []
    found = [*_on_the_road(region, villages, trucks), *_at_a_place(problem, villages, trucks)]
    nearest = {handover.village: handover for handover in sorted(found, key=lambda h: -h.km)}
    return [nearest[problem.ids[village]] for village in sorted(villages)]


def _on_the_road(
    region: Region, villages: Collection[int], trucks: Sequence[FleetVehicle]
) -> Iterator[Handover]:
    """Yield the nearest spot on each class's roads, for each village that its access does not bar.

    Where the access does bar it, nobody has said where on the road that limit begins.
    """
    from outrider.roads.snapping import StopFinder

    problem = region.problem
    ways = {
        (build_of(truck), vehicle_type(problem, "truck", truck.name).base): None for truck in trucks
    }
    for build, base in ways:
        if (roads := roads_for(region, build)) is None or (
            finder := StopFinder.on(roads, base)
        ).is_shut_in:
            continue
        for village in sorted(set(villages) - barred_by_access(problem, build)):
            place = problem.places[village]
            point, stop = finder.nearest_reached(np.array([place.x, place.y]))
            lon, lat = around(point).round(6).tolist()
            km = round(stop.metres / 1000, 3)
            yield Handover(place.id, place.people, lat, lon, km, None, stop.across_river)


def _at_a_place(
    problem: Problem, villages: Collection[int], trucks: Sequence[FleetVehicle]
) -> Iterator[Handover]:
    types = [vehicle_type(problem, "truck", truck.name) for truck in trucks]
    reached = problem.villages - problem.villages.intersection(
        *(truck.out_of_range for truck in types)
    )
    places = sorted((reached - set(villages)) | {truck.base for truck in types})
    lon, lat = positions_of(problem)[places].T
    for village in villages:
        place = problem.places[village]
        km = great_circle_km(place.y or 0.0, place.x or 0.0, lat, lon)
        at = int(km.argmin())
        name = problem.ids[places[at]]
        yield Handover(
            place.id, place.people, lat.item(at), lon.item(at), round(km.item(at), 3), name
        )


def skipped_in_words(skipped: Iterable[Skipped], nearest: Iterable[Handover]) -> list[str]:
    """Return a line for each skipped village: why it gets no aid, and how near a truck gets."""
    by_name = {handover.village: handover for handover in nearest}
    return [f"{name}: {reason}. {by_name.get(name, '')}".strip() for name, reason in skipped]


def closures_to_clear(
    region: Region,
    villages: Collection[int],
    trucks: Sequence[FleetVehicle] | None = None,
    later: Sequence["Closure"] = (),
) -> list["Clearing"]:
    """Return what opening each closure would gain for these `villages`, the best first.

    `trucks` are as for `handovers`. `later` are the closures that the region's files did not hold.
    """
    if region.roads is None:
        return []
    from outrider.roads.clearing import Driven, clearings

    problem, classes = region.problem, dict[object, Driven]()
    for truck in on_the_ground(problem.fleet) if trucks is None else trucks:
        build, base = build_of(truck), vehicle_type(problem, "truck", truck.name).base
        roads, barred = roads_for(region, build), barred_by_access(problem, build)
        assert roads is not None
        driven = classes.setdefault(
            (roads, barred), Driven(roads, [], ~place_flags(problem, barred))
        )
        if base not in driven.bases:
            driven.bases.append(base)
    people = problem.people * place_flags(problem, villages)
    found = clearings(list(classes.values()), [*region.closures, *later], problem.ids, people)

    def named(clearing: "Clearing") -> "Clearing":
        near = nearest_place(problem, (clearing.lon, clearing.lat))
        return replace(clearing, name=f"{clearing.name or 'The closed road'} near {near}")

    return list(map(named, found))


def gains_in_words(clearings: Sequence["Clearing"], problem: Problem) -> list[str]:
    """Return a sentence on what opening each closure would gain. If many gain nothing, they share one."""
    useless = sum(not clearing.gains for clearing in clearings)
    if useless <= _MOST_WITH_NO_GAIN:
        return [_gain_in_words(clearing, problem) for clearing in clearings]
    return [
        *(_gain_in_words(clearing, problem) for clearing in clearings if clearing.gains),
        f"Opening any one of {useless} further closures would bring no village nearer to a base.",
    ]


def _gain_in_words(clearing: "Clearing", problem: Problem) -> str:
    def people(count: float) -> str:
        if has_people(problem):
            return "1 person" if count == 1 else f"{count:,.0f} people"
        return counted(round(count), "village")

    gains = []
    if clearing.villages:
        gains.append(f"let trucks reach {people(clearing.people)} ({some_of(clearing.villages)})")
    if clearing.people_behind:
        gains.append(
            f"let trucks reach {people(clearing.people_behind)} once other closures are opened too"
        )
    if clearing.people_for_more_trucks:
        gains.append(f"let more of the trucks reach {people(clearing.people_for_more_trucks)}")
    if clearing.hours_saved:
        whose = "person" if has_people(problem) else "village"
        gains.append(
            f"save about {amount(float(f'{clearing.hours_saved:.2g}'))} {whose}-hours of waiting"
        )
    gain = f"would {', and '.join(gains)}" if gains else "would bring no village nearer to a base"
    name = clearing.name[0].upper() + clearing.name[1:]
    return f"{name}, at {clearing.lat:.5f}, {clearing.lon:.5f}: opening it {gain}."
