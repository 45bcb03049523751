"""Reads what the roads really hold, which only a simulation is told: blockages and travel noise."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.input_warnings import caution
from outrider.basics.messages import Message
from outrider.formats import files
from outrider.formats.instance import Instance
from outrider.model.problem import Scenario, has_road_risk, with_driven
from outrider.model.travel.links import Links, RiskyNetwork, Spot, at_risk, links_of_graph
from outrider.model.travel.network import Network
from outrider.model.travel.true_roads import TrueRoads
from outrider.model.vehicles.builds import CLOSED
from outrider.options.fields import fields_of
from outrider.options.table import TruthOptions, option
from outrider.region import sources
from outrider.region.options import Options
from outrider.region.region import Region, roads_by_network

# How far within a blocked piece of road its spots lie, and so clear of any junction.
_INSIDE_M = 0.2


def refuse_truth(keywords: Mapping[str, object]) -> None:
    """Raise an `InputError` if the keywords hold what only a simulation may be told."""
    for name in fields_of(TruthOptions):
        if keywords.get(name) is not None:
            raise InputError(
                option(name)
                + " is the truth of a simulation, which no plan may know. Use it with simulate, "
                "compare, or "
                + Message("solve --full-information", on_page="solve")
                + ". Give a plan the known closures as "
                + option("closed")
                + ", and the feared ones as "
                + option("road_risk")
                + "."
            )


def warn_of_no_blockages(scenario: Scenario) -> None:
    """Warn if roads are at risk in a simulation that was not told which are blocked."""
    if has_road_risk(scenario.problem) and not (scenario.roads and scenario.roads.links):
        on_graph = scenario.problem.network.edges is not None
        where = 'the list "blocked" of the file' if on_graph else option("blocked", "FILE")
        caution(
            "Some roads are at risk, but in this run all are open. Block some by " + where + "."
        )


def with_edges_at_risk(region: Region, instance: Instance) -> Region:
    """Return the region with the chances of the instance's edges, and with those that are blocked."""
    problem, chances = region.problem, dict[Spot, float]()
    if instance.blocked is None and not any(edge[3] for edge in instance.edges or ()):
        return region
    if problem.network.edges is None:
        raise InputError("It has blocked edges or their chances, but the trucks use no edges here.")

    def spot(a: str, b: str) -> Spot:
        return min(problem.index[a], problem.index[b]), max(problem.index[a], problem.index[b])

    for number, (a, b, _, chance) in enumerate(instance.edges or ()):
        if chances.setdefault(spot(a, b), chance) != chance:
            raise InputError(
                f"edges[{number}] joins {a!r} and {b!r} again, with another chance of being blocked. "
                "Put a junction on one of the two."
            )
    links = links_of_graph(problem.network, chances)
    for number, (a, b) in enumerate(instance.blocked or ()):
        if not links.at(spot(a, b)):
            raise InputError(f"blocked[{number}] is no edge. Name the two ends of one.")
    network = at_risk(problem.network, links)
    region = replace(region, problem=with_driven(problem, {problem.network: network}))
    if instance.blocked is None:
        return region
    blocked = tuple(dict.fromkeys(spot(*ends) for ends in instance.blocked))
    return replace(region, true_roads=TrueRoads(len(problem.places), {network: links}, blocked))


def with_true_roads(region: Region, options: Options) -> Region:
    """Return the region with the blockages and the travel noise that the options give."""
    truth, noise = region.true_roads, options["travel_noise"]
    if options["blocked"] is None and (noise is None or (truth is None and not noise)):
        return region
    truth = truth or TrueRoads(len(region.problem.places))
    if noise is not None:
        truth = replace(truth, noise=noise)
    if options["blocked"] is not None:
        truth = _with_blockages(truth, Path(options["blocked"]), region, options)
    return replace(region, true_roads=truth)


def _with_blockages(truth: TrueRoads, path: Path, region: Region, options: Options) -> TrueRoads:
    """Match the file to the roads as closures are, and keep a spot near both ends of each piece."""
    from outrider.inputs.roads.closures import BLOCKED, closures_of, matched
    from outrider.roads.closures import lines_of
    from outrider.roads.graph import Stretches
    from outrider.roads.map_links import links_of_map

    if region.roads is None:
        raise InputError(
            option("blocked") + " needs a road file. Add " + option("roads", "FILE") + ", or list "
            'the edges of an instance under "blocked".'
        )
    with files.errors_naming(path):
        marked = closures_of(path, sources.read_map(path, BLOCKED, options), "blocked")
    in_part = [feature.label for feature, access in marked if access != CLOSED]
    files.warn_of(path, in_part, "A true blockage stops every truck, and so does {names}.")
    features, others = [feature for feature, _ in marked], region.other_lines
    links, spots = dict[Network, Links](), list[Spot]()
    for network, roads in roads_by_network(region).items():
        graph, other_lines = roads.graph, np.empty((0, 2, 2)) if others is None else others
        met = matched(path, graph, other_lines, features, tell=not links)
        segments, *shares = Stretches.joined(met)
        starts, ends = np.clip(shares, 0, 1)
        inside = np.minimum(_INSIDE_M / graph.index.lengths(segments), (ends - starts) / 2)
        lines = lines_of(graph, Stretches(segments, starts + inside, ends - inside))
        spots += [(lon, lat) for lon, lat in lines[ends > starts].reshape(-1, 2).tolist()]
        links[network] = network.links if isinstance(network, RiskyNetwork) else links_of_map(roads)
    return replace(truth, links=links, blocked=tuple(dict.fromkeys(spots)))
