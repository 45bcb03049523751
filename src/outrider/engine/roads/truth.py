"""The true roads as a whole: known from the start for the reference plan, or drawn for a forecast."""

import numpy as np

from outrider.basics.seeds import derived_seed
from outrider.engine.roads.state import (
    LOCAL_TRUST,
    NEIGHBOURHOOD_M,
    REGIONAL_TRUST,
    RoadState,
)
from outrider.model.problem import Problem, driven_networks, with_driven
from outrider.model.travel.links import Links, RiskyNetwork
from outrider.model.travel.network import Network
from outrider.model.travel.reach import NO_WAY
from outrider.model.travel.true_roads import TrueRoads
from outrider.roads.map_links import MapLinks


def knowing_all(problem: Problem, truth: TrueRoads | None) -> Problem:
    """Return the problem in which the trucks' times are the true ones, and no road is at risk."""
    truth = truth or TrueRoads(len(problem.places))
    return with_driven(problem, {n: _true_times(n, truth) for n in driven_networks(problem)})


def _true_times(network: Network, truth: TrueRoads) -> Network:
    if truth.blocked:
        network = RoadState(
            network, truth.links[network], blocked=frozenset(truth.blocked)
        ).network()
    if not truth.noise:
        return Network(network.times, network.metric, network.edges, network.toward)
    if network.edges is None:
        return Network(np.where(network.times < NO_WAY, network.times * truth.factors, NO_WAY))
    edges = (
        (*ends, time * truth.factors.item(ends) if time < NO_WAY else NO_WAY)
        for ends, time in network.edges.items()
    )
    return Network.from_edges(list(map(str, range(len(network)))), edges)


def sampled_roads(problem: Problem, seed: int) -> TrueRoads | None:
    """Return blockages that are drawn by the roads' chances, or None if no road is at risk.

    On a map, the chances of the whole region and of each neighbourhood are first raised or lowered
    together, as far as `RoadState` thinks that likely.
    """
    by_network: dict[Network, Links] = {
        n: n.links for n in driven_networks(problem) if isinstance(n, RiskyNetwork)
    }
    if not by_network:
        return None
    random = np.random.default_rng(derived_seed("blockages", seed))
    network, links = max(by_network.items(), key=lambda pair: pair[1].chance.sum())
    hazard = RoadState(network, links).hazard
    if isinstance(links, MapLinks):
        cells = np.unique(links.flat_middles // NEIGHBOURHOOD_M, axis=0, return_inverse=True)[1]
        local = random.gamma(LOCAL_TRUST, 1 / LOCAL_TRUST, cells.max() + 1)[cells.ravel()]
        hazard = hazard * local * random.gamma(REGIONAL_TRUST, 1 / REGIONAL_TRUST)
    blocked = np.flatnonzero(random.exponential(size=len(hazard)) < hazard).tolist()
    return TrueRoads(len(problem.places), by_network, tuple(map(links.middle_of, blocked)))
