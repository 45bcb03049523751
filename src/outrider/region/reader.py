"""From a file and options to a `Region`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from outrider.formats.files import about, warn
from outrider.formats.instance import Instance
from outrider.formats.matrix import read_matrix
from outrider.formats.plausibility import check_positions
from outrider.formats.sites import Site, SiteList, Skipped, distinct_ids
from outrider.formats.tsplib import parse_tsplib
from outrider.model.errors import InputError, some_of, suggestion
from outrider.model.network import Network, check_size
from outrider.model.problem import Place, Problem
from outrider.region import sources
from outrider.region.depot import with_depot_first
from outrider.region.options import Options, flag_of
from outrider.region.region import Region
from outrider.solver.settings import Settings

if TYPE_CHECKING:
    from outrider.roads.road_map import RoadMap

_NOTABLY_OFF_ROAD_M = 250


def read_region(path: Path, options: Options, settings: Settings) -> Region:
    with about(path):
        source = sources.read_villages(path, options)
        if isinstance(source, sources.Tsplib):
            _refuse_map_options(options, "matrix")
            name, places, network = parse_tsplib(
                source.text, depot=options.depot, unrounded=options.unrounded
            )
            sites = [Site(place.id, place.id, place.x, place.y) for place in places]
            fleet = options.fleet(None, geographic=False)
            return Region(Problem(_places(sites, options), network, fleet, name=name or path.stem))
        if isinstance(source, SiteList):
            return _assemble(path, source, None, options, settings)
        return _assemble(path, _instance_sites(source), source, options, settings)


def place_names(path: Path, options: Options) -> list[str]:
    """The ids that `--depot` can choose from."""
    with about(path):
        source = sources.read_villages(path, options)
        if isinstance(source, sources.Tsplib):
            return [place.id for place in parse_tsplib(source.text, depot=None, unrounded=False)[1]]
        listed = source if isinstance(source, SiteList) else _instance_sites(source)
        return distinct_ids([site.name for site in listed.sites])


def _instance_sites(instance: Instance) -> SiteList:
    check_size(len(instance.nodes))
    ids: dict[str, int] = {}
    geographic = any(node.lat is not None or node.lon is not None for node in instance.nodes)
    sites = []
    for number, node in enumerate(instance.nodes):
        where = f"nodes[{number}]"
        if ids.setdefault(node.id, number) != number:
            raise InputError(f"{where} repeats the id {node.id!r}. Make each id distinct.")
        x, y = (node.lon, node.lat) if geographic else (node.x, node.y)
        if (x is None) != (y is None) or (x is None and geographic):
            raise InputError(
                f"{where} ({node.id!r}) needs {'lat and lon' if geographic else 'x and y'}. Add them."
            )
        damaged = None if instance.damaged is None else node.id in instance.damaged
        sites.append(
            Site(
                node.id,
                where,
                x,
                y,
                damaged,
                node.damage_probability,
                node.service,
                node.truck_only,
            )
        )
    named = [("depot", instance.depot), *(("damaged", id_) for id_ in instance.damaged or ())]
    named += [
        (f"edges[{n}]", id_) for n, edge in enumerate(instance.edges or ()) for id_ in edge[:2]
    ]
    for field, id_ in named:
        if id_ is not None and id_ not in ids:
            hint = suggestion(id_, ids) or " Add that node, or correct the name."
            raise InputError(f"The field {field} names {id_!r}, which is no node's id.{hint}")
    if instance.depot in (instance.damaged or ()):
        raise InputError(
            f"The field damaged lists the depot {instance.depot!r}. List villages only."
        )
    return SiteList(sites, geographic)


def _assemble(
    path: Path, listed: SiteList, instance: Instance | None, options: Options, settings: Settings
) -> Region:
    if not listed.sites:
        raise InputError("There are no villages with coordinates. List a depot and at least one.")
    depot = options.depot if options.depot is not None or instance is None else instance.depot
    sites, skipped = with_depot_first(listed, depot, path), list(listed.skipped)
    if listed.geographic:
        check_positions(sites, keep_outliers=options.keep_outliers or instance is not None)
    else:
        _refuse_map_options(options)
    roads = None
    if options.roads is not None:
        sites, roads = _onto_roads(path, sites, skipped, options, settings)
    for name, reason in skipped:
        warn(path, f"{name!r} is skipped: {reason}.")
    if len(sites) < 2 and skipped:
        raise InputError(
            f"Every village is skipped, such as {skipped[0].name!r}: {skipped[0].reason}. Mend that."
        )
    if len(sites) < 2:
        raise InputError("There are no villages to plan. List at least one place beside the depot.")
    edges = instance.edges if instance else None
    driven = (
        Network(roads.times(settings), metric=True)
        if roads
        else _given_times(sites, edges, options)
    )
    flown = None
    if driven is None or (edges is None and listed.geographic):
        flown = _straight_lines(sites, listed.geographic, options)
    problem = Problem(
        _places(sites, options),
        driven or flown or _straight_lines(sites, listed.geographic, options),
        options.fleet(instance.fleet if instance else None, geographic=listed.geographic),
        flown if driven else None,
        listed.geographic,
        (instance.name if instance else None) or path.name.partition(".")[0],
    )
    return Region(problem, _damage(path, sites), tuple(skipped), roads)


def _refuse_map_options(options: Options, *others: str) -> None:
    for name in ("roads", "truck_speed", "drone_speed", *others):
        if getattr(options, name) is not None:
            raise InputError(
                f"{flag_of(name)} needs villages with latitude and longitude, and these have none. "
                "Head their columns lat and lon, or leave the option out."
            )


def _onto_roads(
    path: Path, sites: list[Site], skipped: list[Skipped], options: Options, settings: Settings
) -> "tuple[list[Site], RoadMap]":
    from outrider.roads.snapping import snap

    settings.report("Reading the roads", 0.0)
    closures = sources.read_closures(Path(options.closed)) if options.closed else []
    graph = sources.read_roads(Path(options.roads or ""), options)
    points = np.array([(site.x, site.y) for site in sites])
    snapped = snap(graph, points, [closure for _, closure in closures], 1000 * options.max_off_road)
    if snapped.missed:
        missed = some_of(closures[number][0] for number in snapped.missed)
        warn(options.closed or "", f"No road is closed by {missed}, since none is there.")
    skipped += [Skipped(sites[number].name, why) for number, why in snapped.skipped.items()]
    kept = [number for number in range(len(sites)) if number not in snapped.skipped]
    gaps = snapped.off_road_m
    if far := [
        f"{sites[n].name!r} ({gaps[n]:.0f} m)" for n in kept if gaps[n] > _NOTABLY_OFF_ROAD_M
    ]:
        warn(
            path, f"Trucks stop on the road, and the rest of the way is not timed: {some_of(far)}."
        )
    return [sites[number] for number in kept], snapped.road_map


def _given_times(
    sites: list[Site], edges: list[tuple[str, str, float]] | None, options: Options
) -> Network | None:
    ids = [site.name for site in sites]
    if options.matrix is not None:
        with about(options.matrix):
            return read_matrix(Path(options.matrix), ids, options.encoding)
    if edges is None:
        return None
    position = {id_: number for number, id_ in enumerate(ids)}
    return Network.from_edges(ids, [(position[a], position[b], length) for a, b, length in edges])


def _straight_lines(sites: list[Site], geographic: bool, options: Options) -> Network:
    if unplaced := [site.label for site in sites if site.x is None]:
        raise InputError(
            f"{some_of(unplaced)} has no coordinates, and no edges are given. Add either."
        )
    if geographic:
        return Network.from_lat_lon(
            np.array([(s.y, s.x) for s in sites]), speed_kph=options.nominal_speed
        )
    return Network.from_points(np.array([(site.x, site.y) for site in sites]))


def _places(sites: list[Site], options: Options) -> tuple[Place, ...]:
    """A village's own service time and probability come before the options, which are for the rest."""
    depot, *villages = (
        Place(
            site.name,
            site.x,
            site.y,
            (options.service_time or 0.0) if site.service is None else site.service,
            site.truck_only,
            options.prior if site.damage_probability is None else site.damage_probability,
        )
        for site in sites
    )
    return (replace(depot, service=0.0, truck_only=False, damage_probability=None), *villages)


def _damage(path: Path, sites: list[Site]) -> frozenset[int] | None:
    if all(site.damaged is None for site in sites):
        return None
    if sites[0].damaged:
        warn(path, f"The depot {sites[0].name!r} is marked as damaged. It needs no delivery.")
    if blank := [repr(site.name) for site in sites[1:] if site.damaged is None]:
        warn(path, f"With no entry for 'damaged', {some_of(blank)} will be simulated as intact.")
    return frozenset(number for number, site in enumerate(sites) if number and site.damaged)
