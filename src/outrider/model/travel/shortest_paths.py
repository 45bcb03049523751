"""The quickest ways between places, for matrices in which a detour can beat the direct leg."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.model.travel.network import Network

_SAME_TIME = 1e-12  # a gain below this share is rounding

_closures: WeakKeyDictionary[Network, Network | None] = WeakKeyDictionary()


class PathTree(NamedTuple):
    """The quickest ways between a root and some places. Both arrays have one value per place."""

    times: Floats
    via: Ints  # the next place on the way between this one and the root


def path_tree(network: Network, root: int, places: Ints, *, inbound: bool) -> PathTree:
    """Return the quickest ways from `root` to `places`, or from them to it if `inbound`.

    A way may lead through any of `places`. Dijkstra's search is skipped on a metric network, where
    the direct legs are the quickest.
    """
    times = network.times.T if inbound and not network.symmetric else network.times
    quickest = times[root, places]
    via = np.full(len(places), root, dtype=np.int64)
    if not network.metric:
        settled = np.zeros(len(places))
        for _ in places:
            nearest = (quickest + settled).argmin()
            settled[nearest] = np.inf
            onward = quickest[nearest] + times[places[nearest], places]
            via[onward < quickest] = places[nearest]
            np.minimum(quickest, onward, out=quickest)
    return PathTree(quickest, via)


def metric_closure(network: Network) -> Network:
    """Return the network in which every leg is the quickest way, which may be `network` itself."""
    if network.metric or network.toward is not None:
        return network
    if network not in _closures:
        from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

        # On the reversed legs, a predecessor is the next place on the way.
        reversed_legs = csgraph_from_dense(network.times.T, null_value=np.inf)
        times, toward = floyd_warshall(reversed_legs, return_predecessors=True)
        same = np.allclose(times.T, network.times, rtol=_SAME_TIME, atol=0)
        closure = Network(np.ascontiguousarray(times.T), metric=True, toward=toward)
        _closures[network] = None if same else closure
    return _closures[network] or network
