from itertools import pairwise, product

import numpy as np
import pytest

from outrider import Network
from outrider.model.travel.shortest_paths import metric_closure, path_tree


@pytest.mark.parametrize("seed", range(10))
def test_the_quickest_ways_and_the_places_on_them(seed):
    network = Network.from_matrix(np.random.default_rng(seed).integers(0, 9, (7, 7)))
    expected = network.times.copy()
    for via, a, b in product(range(7), repeat=3):
        expected[a, b] = min(expected[a, b], expected[a, via] + expected[via, b])
    closure = metric_closure(network)
    assert (closure.times == expected).all()
    for a, b in product(range(7), repeat=2):
        way = [a]
        while way[-1] != b:
            way.append(closure.step(way[-1], b))
        assert sum(network.times[leg] for leg in pairwise(way)) == expected[a, b]
    places = np.arange(7)
    back = path_tree(network, 3, places, inbound=True)
    assert (path_tree(network, 3, places, inbound=False).times == expected[3]).all()
    assert (back.times == expected[:, 3]).all()
    assert (network.times[places, back.via] + back.times[back.via] == back.times).all()


def test_a_matrix_with_no_shortcut_is_its_own_closure():
    network = Network.from_matrix(Network.from_points([(0.1 * n, 0) for n in range(9)]).times)
    assert metric_closure(network) is network
