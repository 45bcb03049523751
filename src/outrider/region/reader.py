"""Assembles a `Region` from a file of villages and the options."""

from dataclasses import replace
from itertools import cycle, starmap
from pathlib import Path

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.wording import some_of, suggestion
from outrider.formats.files import errors_naming, warn
from outrider.formats.instance import FleetEntry, Instance
from outrider.formats.tsplib import parse_tsplib
from outrider.inputs.roads.time_matrix import read_matrix
from outrider.inputs.tables.quantities import Amount
from outrider.inputs.villages.plausibility import check_positions
from outrider.inputs.villages.sites import Site, SiteList, distinct_ids
from outrider.model.problem import Place, Problem, has_people
from outrider.model.travel.network import Network, check_size
from outrider.model.vehicles.builds import IN_THE_AIR, USUAL_TRUCK, Build
from outrider.model.vehicles.fleet import FleetVehicle, helicopters
from outrider.options.roles import no_column_option
from outrider.options.table import option, usual
from outrider.region import sources
from outrider.region.airspace import timed_anew, with_airspace
from outrider.region.cut_off import with_cut_off_listed
from outrider.region.demands import check_loads, check_units, demand_of, unit_of
from outrider.region.depot import airfields_of, warn_of_lost_villages, with_depots
from outrider.region.options import (
    FLIGHT_OPTIONS,
    Options,
    given_among,
    nominal_speed,
)
from outrider.region.rations import check_a_ration_fits, ration_of, with_rations
from outrider.region.region import Region
from outrider.region.stock import stock_of
from outrider.region.true_roads import with_edges_at_risk
from outrider.region.vehicles import (
    drivers_of,
    fastest_truck_speed,
    fleet_of,
    listed_vehicles,
    warn_of_weights,
)
from outrider.solver.settings import Settings


def read_region(path: Path, options: Options, settings: Settings) -> Region:
    """Return the region in a file of villages, an instance file or a TSPLIB file.

    The options name any other files, such as roads. `settings` serves the timing of those roads. A
    fault in any file raises an `InputError`.
    """
    with errors_naming(path):
        source = sources.read_villages(path, options)
        if isinstance(source, sources.Tsplib):
            return _from_tsplib(path, source.text, options)
        if isinstance(source, SiteList):
            return _assemble(path, source, None, options, settings)
        return _assemble(path, _instance_sites(source), source, options, settings)


def place_names(path: Path, options: Options) -> tuple[list[str], bool, list[str]]:
    """Return the ids that `--depot` can choose from, whether they are on a map, and the skipped."""
    with errors_naming(path):
        source = sources.read_villages(path, options)
        if isinstance(source, sources.Tsplib):
            places = parse_tsplib(source.text, depot=None, unrounded=False)[1]
            return [place.id for place in places], False, []
        listed = source if isinstance(source, SiteList) else _instance_sites(source)
        ids = distinct_ids([site.name for site in listed.sites])
        return ids, listed.geographic, [place.name for place in listed.skipped]


def _from_tsplib(path: Path, text: str, options: Options) -> Region:
    _refuse_map_options(options, "matrix")
    if options["ration"] is not None:
        raise InputError(option("ration") + " needs people, and TSPLIB has none. Leave it out.")
    vehicles = listed_vehicles(path, None, options)
    depot = options["depot"] or next((vehicle.base for vehicle in vehicles if vehicle.base), None)
    name, places, network, loads = parse_tsplib(text, depot=depot, unrounded=options["unrounded"])
    sites, entry = [Site(place.id, f"node {place.id}", place.x, place.y) for place in places], None
    if loads:
        if loads.ignored:
            warn(path, f"{some_of(loads.ignored)} is ignored: a route may be of any length.")
        sites = [
            site._replace(
                service=loads.service.get(site.name),
                demand=Amount(loads.demand[site.name]),
                depot=site.name in loads.depots,
            )
            for site in sites
        ]
        entry = FleetEntry(
            trucks=loads.trucks or len(loads.depots) or 1, drones=0, capacity=loads.capacity
        )
    fleet = fleet_of(path, entry, vehicles, options, geographic=False)
    if loads and loads.depots[1:] and not vehicles:
        in_turn = zip(fleet.names, fleet.kinds, cycle(loads.depots), strict=False)
        fleet = replace(fleet, vehicles=tuple(starmap(FleetVehicle, in_turn)))
    objective = options["objective"] or usual("objective")
    problem = Problem(
        _places(sites, "", options), network, fleet, name=name or path.stem, objective=objective
    )
    check_loads(path, sites, problem, options)
    stock = stock_of(path, sites, vehicles, problem, "", options)
    return Region(problem, stock=stock, drivers=drivers_of(vehicles))


def _instance_sites(instance: Instance) -> SiteList:
    """Return an instance's nodes as sites, after checking their ids and coordinates."""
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
                damaged=damaged,
                damage_probability=node.damage_probability,
                service=node.service,
                truck_only=node.truck_only,
                demand=None if node.demand is None else Amount(node.demand),
                depot=node.depot or node.junction,
                junction=node.junction and not node.depot,
                people=node.people,
            )
        )
    named = [("depot", instance.depot), *(("damaged", id_) for id_ in instance.damaged or ())]
    named += [
        (f"edges[{n}]", id_) for n, edge in enumerate(instance.edges or ()) for id_ in edge[:2]
    ]
    named += [
        (f"blocked[{n}]", id_) for n, ends in enumerate(instance.blocked or ()) for id_ in ends
    ]
    for field, id_ in named:
        if id_ is not None and id_ not in ids:
            hint = suggestion(id_, ids) or " Add that node, or correct the name."
            raise InputError(f"The field {field} names {id_!r}, which is no node's id.{hint}")
    if instance.depot in (instance.damaged or ()):
        raise InputError(
            f"The field damaged lists the depot {instance.depot!r}. List villages only."
        )
    for site in sites:
        if site.junction and (site.damaged or instance.edges is None):
            mend = "List villages only" if site.damaged else "Add the edges"
            fault = "is listed as damaged" if site.damaged else "there are no edges"
            raise InputError(f"{site.label} is a junction, but {fault}. {mend}.")
    return SiteList(sites, geographic)


def _assemble(
    path: Path, listed: SiteList, instance: Instance | None, options: Options, settings: Settings
) -> Region:
    """Return the region of the `listed` sites. `instance` is the file that held them, if any."""
    if not listed.sites:
        raise InputError("There are no villages with coordinates. List a depot and at least one.")
    depot = options["depot"] if options["depot"] is not None or instance is None else instance.depot
    entry, skipped = instance.fleet if instance else None, list(listed.skipped)
    vehicles = listed_vehicles(path, entry, options)
    # An instance is a benchmark, whose results must not change unless crews will follow them.
    keep_villages = instance is None or options["for_crews"]
    sites, vehicles, launch_points = with_depots(
        listed, depot, vehicles, path, options, keep_villages=keep_villages
    )
    if options["roads"] is None and (moved := [site.label for site in sites if site.handover]):
        raise InputError(
            f"The handover of {some_of(moved)} needs a road file. Add "
            + option("roads", "FILE")
            + "."
        )
    if ration := ration_of(options):
        sites = with_rations(path, sites, ration, options)
    if listed.geographic:
        check_positions(sites, keep_outliers=options["keep_outliers"] or instance is not None)
    else:
        _refuse_map_options(options)
    timed_for = fastest_truck_speed(path, vehicles, options) if listed.geographic else None
    airfields = airfields_of(sites, vehicles)
    for name, reason in skipped:
        warn(path, f"{name!r} is skipped: " + reason + ".")
    no_villages = all(site.depot for site in sites)
    if no_villages and skipped:
        raise InputError(
            f"Every village is skipped, such as {skipped[0].name!r}: "
            + skipped[0].reason
            + ". Mend that."
        )
    if no_villages:
        raise InputError("There are no villages to plan. List at least one place beside the depot.")
    hazard = None
    if options["epicentre"] is not None or options["hazard"] is not None:
        from outrider.region.hazard import with_hazard

        sites, hazard = with_hazard(path, sites, options)
    edges = None if instance is None or instance.edges is None else [e[:3] for e in instance.edges]
    if edges is not None and (flight_options := list(given_among(options, *FLIGHT_OPTIONS))):
        raise InputError(
            "Drones keep to this file's edges, so "
            + option(flight_options[0])
            + " cannot apply. Leave it out."
        )
    check_units(path, sites, vehicles, options)
    unit, geographic = unit_of(sites, vehicles, options), listed.geographic
    fleet = fleet_of(
        path, entry, vehicles, options, geographic=geographic, unit=unit, timed_for=timed_for
    )
    check_a_ration_fits(ration, fleet)
    on_roads, networks = None, dict[Build, Network]()
    if options["roads"] is not None:
        from outrider.region.roads import onto_roads

        at_speed = options | {"truck_speed": timed_for or options["truck_speed"]}
        on_roads = onto_roads(path, sites, airfields, fleet, at_speed, settings)
        driven: Network | None = next(iter(on_roads.networks.values()))
        networks |= on_roads.networks if set(on_roads.networks) != {USUAL_TRUCK} else {}
    else:
        driven = _given_times(
            sites, airfields if geographic and not edges else set(), edges, options
        )
    flown = None
    if driven is None or (edges is None and geographic):
        flown = _straight_lines(sites, geographic, options)
    if helicopters(fleet) and all(site.x is not None for site in sites):
        networks[IN_THE_AIR] = flown or _straight_lines(sites, geographic, options)
    problem = Problem(
        _places(sites, unit, options),
        driven or flown or _straight_lines(sites, listed.geographic, options),
        fleet,
        flown if driven else None,
        listed.geographic,
        (instance.name if instance else None) or path.name.partition(".")[0],
        options["objective"] or usual("objective"),
        networks=networks,
        straight_lines=geographic and driven is None,
    )
    check_loads(path, sites, problem, options)
    by_weight = any(site.access.is_by_weight for site in sites)
    warn_of_weights(
        fleet, unit, options, has_limits=by_weight or bool(on_roads and on_roads.by_weight)
    )
    _check_people(path, sites, problem)
    ids = distinct_ids([site.name for site in listed.sites])
    names = {id_ for id_, site in zip(ids, listed.sites, strict=True) if not site.depot}
    warn_of_lost_villages(path, sites, problem, names - {instance.depot if instance else None})
    codes = tuple((site.name, site.code) for site in sites if site.code)
    region = Region(problem, _damage(path, sites), tuple(skipped), None, unit, codes, None, hazard)
    if on_roads is not None:
        region = replace(
            region,
            roads=next(iter(on_roads.roads.values())),
            roads_by_build={build: on_roads.roads[build] for build in networks if not build.flies},
            closures=on_roads.closures,
            no_road=on_roads.no_road,
            other_lines=on_roads.other_lines,
            behind_closures=tuple(p for p in problem.places if p.id in on_roads.behind_closures),
        )
    stock = stock_of(path, sites, vehicles, problem, unit, options)
    region = replace(region, ration=ration, stock=stock, drivers=drivers_of(vehicles))
    region = with_airspace(region, options, launch_points) if geographic else region
    if on_roads is not None and (options["road_risk"] is not None or hazard is not None):
        from outrider.region.road_risk import with_road_risk

        region = with_road_risk(region, options, on_roads.fords)
    if instance is not None:
        region = with_edges_at_risk(region, instance)
    return with_cut_off_listed(timed_anew(region), path.name)


def _check_people(path: Path, sites: list[Site], problem: Problem) -> None:
    """Check the villages' numbers of people, if the objective is `waiting`.

    Under other objectives the people decide little, and the results say how waits are weighed.
    """
    if problem.objective != "waiting" or not has_people(problem):
        return
    villages = sorted(problem.villages)
    if not problem.people.any():
        raise InputError(
            "No village has any people, so nobody would wait. Mend that column, or weigh all "
            "villages alike with " + no_column_option("people")
        )
    if blank := [village for village in villages if sites[village].people is None]:
        names, median = some_of(sites[village].label for village in blank), problem.people[blank[0]]
        warn(path, f"The people of {names} are not given. Each counts as the median, {median:g}.")
    if fractional := [sites[village] for village in villages if (sites[village].people or 0) % 1]:
        least = min(fractional, key=lambda site: site.people or 0)
        warn(
            path,
            f"Some numbers of people are fractions: {least.label} has {least.people:g}. If a point "
            "or a comma marks thousands, remove it.",
        )
    if empty := [sites[village].label for village in villages if sites[village].people == 0]:
        warn(
            path,
            f"With 0 people, {some_of(empty)} will be visited late. Leave it blank if unknown.",
        )


def _refuse_map_options(options: Options, *others: str) -> None:
    """Raise an `InputError` if an option that needs a map is given, or one of the `others`."""
    speeds = "truck_speed", "drone_speed"
    for name in given_among(
        options, "roads", *speeds, "epicentre", "hazard", *FLIGHT_OPTIONS, *others
    ):
        mend = "Head their columns lat and lon, give " + option("crs") + " for their x and y"
        raise InputError(
            option(name)
            + " needs villages with latitude and longitude, and these have none. "
            + mend
            + ", or leave the option out."
        )


def _driven_to(sites: list[Site], airfields: set[int]) -> list[Site]:
    """Return the sites other than the airfields, with a depot of the trucks first.

    Trucks never go to an airfield, so callers give it that first depot's stop and times.
    """
    driven = [site for number, site in enumerate(sites) if number not in airfields]
    first = next(number for number, site in enumerate(driven) if site.depot)
    return [driven.pop(first), *driven]


def _given_times(
    sites: list[Site],
    airfields: set[int],
    edges: list[tuple[str, str, float]] | None,
    options: Options,
) -> Network | None:
    """Return the trucks' network from the user's matrix or edges, or None if there is neither."""
    ids = [site.name for site in sites]
    if options["matrix"] is not None:
        with errors_naming(options["matrix"]):
            driven = [site.name for site in _driven_to(sites, airfields) if not site.beside]
            network = read_matrix(Path(options["matrix"]), driven, options["encoding"])
        if driven == ids:
            return network
        rows = {id_: number for number, id_ in enumerate(driven)}
        return network._with_copies(
            np.array([rows.get(site.beside or site.name, 0) for site in sites])
        )
    if edges is None:
        return None
    position = {id_: number for number, id_ in enumerate(ids)}
    edges = [*edges, *((site.name, site.beside, 0.0) for site in sites if site.beside)]
    return Network.from_edges(
        ids, [(position[start], position[end], length) for start, end, length in edges]
    )


def _straight_lines(sites: list[Site], geographic: bool, options: Options) -> Network:
    if unplaced := [site.label for site in sites if site.x is None]:
        raise InputError(
            f"{some_of(unplaced)} has no coordinates, and no edges are given. Add either."
        )
    if geographic:
        return Network.from_lat_lon(
            np.array([(site.y, site.x) for site in sites]), speed_kph=nominal_speed(options)
        )
    return Network.from_points(np.array([(site.x, site.y) for site in sites]))


def _places(sites: list[Site], unit: str, options: Options) -> tuple[Place, ...]:
    """Return the sites as places, with demands in `unit`. Options fill in what a village lacks."""
    return tuple(
        Place(site.name, site.x, site.y, junction=True)
        if site.junction and number
        else Place(site.name, site.x, site.y, depot=number > 0)
        if site.depot or not number
        else Place(
            site.name,
            site.x,
            site.y,
            (options["service_time"] or 0.0) if site.service is None else site.service,
            site.truck_only,
            options["prior"] if site.damage_probability is None else site.damage_probability,
            demand_of(site, unit, options),
            people=site.people,
            max_weight=site.access.weight_limit,
            off_road_only=site.access.off_road_only,
            no_landing=site.no_landing,
            handover=site.handover,
        )
        for number, site in enumerate(sites)
    )


def _damage(path: Path, sites: list[Site]) -> frozenset[int] | None:
    """Return the indices of the damaged villages, or None if the file says nothing of damage."""
    if all(site.damaged is None for site in sites):
        return None
    for site in sites:
        if site.depot and site.damaged:
            warn(path, f"The depot {site.name!r} is marked as damaged. It needs no delivery.")
    if blank := [repr(site.name) for site in sites if site.damaged is None and not site.depot]:
        warn(path, f"With no entry for 'damaged', {some_of(blank)} will be simulated as intact.")
    return frozenset(n for n, site in enumerate(sites) if site.damaged and not site.depot)
