"""Finds the depot and the vehicles' bases among the places, or adds them."""

from pathlib import Path

from outrider.basics.errors import InputError
from outrider.basics.messages import Message, field_of
from outrider.basics.wording import some_of, suggestion, unused_name
from outrider.formats import cells
from outrider.formats.files import about, warn
from outrider.inputs.fleet_table import ListedVehicle
from outrider.inputs.villages.sites import Site, SiteList, distinct_ids
from outrider.model.problem import Problem, vehicle_types
from outrider.options.table import option
from outrider.region.options import (
    Options,
)


def with_depots(
    listed: SiteList, depot: str | None, vehicles: list[ListedVehicle], path: Path, options: Options
) -> tuple[list[Site], list[ListedVehicle], tuple[str, ...]]:
    """The sites with distinct ids and the depot first, and the vehicles with their bases' ids.

    Then the launch points: those bases of drones that are more than a place's point on the map.
    """
    finder, bases, table = _Finder(listed, path), dict[str, int](), options["fleet"] or path
    based = [(own, own.base) for own in vehicles if own.base is not None]
    first = None if depot is None and based else finder.depot(depot)
    with about(table):
        for own, base in based:
            if base not in bases:
                name = "depot" if first is None else f"base of {own.name}"
                bases[base] = finder.find(base, name, f"base in {own.label}", "the base")
            first = bases[base] if first is None else first
    drones = [own for own in vehicles if own.kind == "drone" and not own.carrier]
    given = {bases[own.base] for own in drones if own.base and not finder.matches(own.base)}
    if options["launch"] is not None and any(own.kind == "drone" for own in vehicles):
        if all(own.base for own in drones):
            raise InputError(
                option("launch")
                + " is for drones with no base or carrier, and each has one. Leave it out."
            )
        launch = finder.find(options["launch"], "launch point", "launch point", option("launch"))
        bases[options["launch"]], given = launch, given | {launch}
        vehicles = [
            own._replace(base=own.base or options["launch"]) if own in drones else own
            for own in vehicles
        ]
    sites = finder.sites
    unused = finder.matches("depot") if depot is None and based else []
    for position in {first or 0, *bases.values(), *unused}:
        sites[position] = sites[position]._replace(depot=True)
    at_depot = [v for v in vehicles if v.kind == "truck" or not (v.carrier or options["carried"])]
    if depot is None and based and (blank := [repr(v.name) for v in at_depot if v.base is None]):
        warn(
            table,
            f"With no base, {some_of(blank)} starts at {based[0][1]!r}, the base of the "
            f"{based[0][0].kind} {based[0][0].name!r}. Write a base, or give "
            + option("depot")
            + ".",
        )
    placed = [
        own if own.base is None else own._replace(base=sites[bases[own.base]].name)
        for own in vehicles
    ]
    launch_points = tuple(sites[position].name for position in sorted(given))
    return [sites.pop(first or 0), *sites], placed, launch_points


class _Finder:
    def __init__(self, listed: SiteList, path: Path):
        self._listed, self._path = listed, path
        self._names = names = [site.name for site in listed.sites]
        self._ids = distinct_ids(names)
        self.sites = [s._replace(name=id_) for s, id_ in zip(listed.sites, self._ids, strict=True)]
        pairs = zip(names, self.sites, strict=True)
        if repeated := [
            f"{site.name!r} is {site.where}" for name, site in pairs if name not in ("", site.name)
        ]:
            warn(path, f"Names that repeat were numbered: {some_of(repeated)}.")

    def depot(self, text: str | None) -> int:
        if text is not None or self.matches("depot"):
            return self.find("depot" if text is None else text, "depot", "depot", option("depot"))
        lost = [own for own in self._listed.skipped if cells.folded(own.name) == "depot"]
        for name, reason in lost or self._listed.skipped_before_first:
            raise InputError(
                f"{name!r} would be the depot, but {reason}. Add them, or give "
                + option("depot")
                + " another place."
            )
        first = self._ids[0]
        warn(
            self._path,
            f"The first place, {first!r}, is taken as the depot. Give "
            + option("depot")
            + " to choose.",
        )
        return 0

    def matches(self, text: str) -> list[int]:
        wanted = cells.tidy(text)
        if wanted not in self._names and any(wanted == name for name, _ in self._listed.skipped):
            return []
        return [i for i, id_ in enumerate(self._ids) if id_ == text] or [
            i
            for i, pair in enumerate(zip(self._names, self._ids, strict=True))
            if any(cells.could_mean(wanted, name) for name in pair)
        ]

    def find(self, text: str, new_name: str, what: str, where: str) -> int:
        """The place with this name, or one that is added at this position."""
        matches = self.matches(text)
        if len(matches) > 1:
            choices = some_of(f"{self._ids[i]!r} ({self.sites[i].where})" for i in matches)
            raise InputError(
                f"The {what} could be {choices}. Give " + where + " one of these names."
            )
        if matches:
            return matches[0]
        x, y = self._position(text, what, where)
        for added in range(len(self._ids), len(self.sites)):
            if (self.sites[added].x, self.sites[added].y) == (x, y):
                return added
        new_name = unused_name(new_name, {site.name for site in self.sites})
        self.sites.append(
            Site(new_name, option("depot") if what == "depot" else f"the {what}", x, y)
        )
        return len(self.sites) - 1

    def _position(self, text: str, what: str, where: str) -> tuple[float, float]:
        geographic = self._listed.geographic
        try:
            first, second = cells.lat_lon(text.strip())
        except ValueError:
            for name, reason in self._listed.skipped:
                if cells.folded(name) == cells.folded(text):
                    raise InputError(
                        f"The {what}, {text!r}, cannot be placed: {reason}. Add them."
                    ) from None
            position = Message("LAT,LON", on_page="latitude, longitude") if geographic else "X,Y"
            if field_of(where) is None:  # it stands in a table, and is no option
                position += Message(", in double quotes where commas part the cells", on_page="")
            raise InputError(
                f"The {what}, {text!r}, is not among the places.{suggestion(text, self._ids)} Give "
                + where
                + " a name from the villages' file, or "
                + position
                + "."
            ) from None
        return (second, first) if geographic else (first, second)


def airfields_of(sites: list[Site], vehicles: list[ListedVehicle]) -> set[int]:
    """The depots that drones use and trucks do not."""

    def bases(kind: str) -> set[str]:
        return {
            own.base or sites[0].name for own in vehicles if own.kind == kind and not own.carrier
        }

    airfields = bases("drone") - (bases("truck") or {sites[0].name})
    return {position for position, site in enumerate(sites) if site.name in airfields}


def warn_of_lost_villages(path: Path, sites: list[Site], problem: Problem, names: set[str]) -> None:
    """Of the depots with these names: those that have a demand, or that no truck sets out from."""
    used = {own.base for own in vehicle_types(problem) if own.delivers} or {0}
    lost = [
        repr(site.name)
        for position, site in enumerate(sites)
        if site.depot and site.name in names and cells.folded(site.name) != "depot"
        if position not in used or (site.demand and site.demand.value)
    ]
    if lost:
        warn(
            path,
            f"As a base or depot, {some_of(lost)} is no village, and gets no aid. To keep it as a "
            "village, give the base or " + option("depot") + " by its position.",
        )
