"""The checker's view of a scenario's true roads. It finds the ways round blockages by its own search."""

from dataclasses import replace

import numpy as np

from outrider.basics.numbers import Floats
from outrider.model.plans.access_checker import ways_of
from outrider.model.plans.plan import Route
from outrider.model.problem import Problem, Scenario, depots, driven_networks, with_driven
from outrider.model.travel.network import Network
from outrider.model.travel.reach import NO_WAY
from outrider.model.travel.true_roads import TrueRoads


def on_true_roads(scenario: Scenario) -> Scenario:
    """Return the scenario in which each truck's times go round the blockages, and have their draws."""
    problem, truth = scenario.problem, scenario.roads
    if truth is None:
        return scenario
    networks = {network: _true_network(network, truth) for network in driven_networks(problem)}
    return Scenario(with_driven(problem, networks), scenario.damaged)


def _true_network(network: Network, truth: TrueRoads) -> Network:
    times, edges = network.times, network.edges
    if truth.blocked:
        times = np.maximum(times, _round_the_blockages(network, truth))
    if edges is None:
        return Network(np.where(times < NO_WAY, times * truth.factors, NO_WAY))
    blocked = {(int(a), int(b)) for spot in truth.blocked for a, b in (spot, spot[::-1])}
    edges = {e: NO_WAY if e in blocked else t * truth.factors.item(e) for e, t in edges.items()}
    return Network(times, edges=edges)  # on a graph, `times` only say what can be reached


def _round_the_blockages(network: Network, truth: TrueRoads) -> Floats:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    links = truth.links[network]
    minutes = links.minutes.copy()
    minutes[[link for spot in truth.blocked for link in links.at(spot)]] = np.inf
    quickest: dict[tuple[int, int], float] = {}  # SciPy would add up parallel links
    for (a, b), (there, back) in zip(links.ends.tolist(), minutes.tolist(), strict=True):
        for arc, time in (((a, b), there), ((b, a), back)):
            if time < quickest.get(arc, np.inf):
                quickest[arc] = time
    tails, heads = np.array(list(quickest), np.int32).reshape(-1, 2).T
    graph = csr_array((list(quickest.values()), (tails, heads)), shape=(links.junctions,) * 2)
    rows = [dijkstra(graph, indices=stop)[links.stops] for stop in links.stops.tolist()]
    return np.minimum(np.array(rows, np.float64), NO_WAY)


def with_ways_out(problem: Problem) -> Problem:
    """Return the problem in which a truck can leave a place that only one-way streets lead into.

    It backs out as it came, which the times do not show. So any time is allowed for that leg.
    """
    networks = {}
    for network in driven_networks(problem):
        times = network.times.copy()
        for base in depots(problem):
            is_reached = network.times[base] < NO_WAY
            is_trap = is_reached & (network.times[:, base] >= NO_WAY)
            times[is_trap[:, None] & is_reached & (times >= NO_WAY)] = 0.0
        networks[network] = replace(network, times=times)
    return with_driven(problem, networks)


def is_left_behind(problem: Problem, route: Route) -> bool:
    """Return whether this is a carried drone whose last sortie ends where its truck cannot fetch it."""
    if route.carrier is None or not route.sorties or route.sorties[-1].to != route.visits[-1].node:
        return False
    times = ways_of(problem, route.carrier).times
    base, landed = (problem.index[route.visits[end].node] for end in (0, -1))
    return times.item(base, landed) + times.item(landed, base) >= NO_WAY


def without_waits(route: Route) -> Route:
    """Return the route in which each sortie lands as soon as it is over its meeting place."""
    sorties = []
    for sortie in route.sorties:
        over = (
            v.arrive for v in route.visits if v.node == sortie.to and v.arrive <= sortie.landing
        )
        arrival = max(over, default=sortie.landing)
        sorties.append(replace(sortie, landing=max(arrival, sortie.takeoff)))
    return replace(route, sorties=tuple(sorties))
