import math
from itertools import combinations

import pytest
from shapely import LineString

import outrider
from outrider.generators.classes import CLASSES


@pytest.mark.slow
@pytest.mark.parametrize("graph_class", ["coastal", "mountain"])
@pytest.mark.parametrize(
    ("nodes", "edges"), [(18, 36), (18, 17), (2, 1), (3, 3), (5, 6), (60, 110)]
)
def test_planar_graphs_are_connected_planar_and_metric(graph_class, nodes, edges):
    for seed in range(4):
        problem = outrider.generate(graph_class, nodes, edges=edges, seed=seed).problem
        at = [(place.x, place.y) for place in problem.places]
        lengths = {
            ends: length for ends, length in problem.network.edges.items() if ends[0] < ends[1]
        }
        assert len(lengths) == edges
        assert problem.network.times.max() < math.inf
        assert lengths == pytest.approx({(a, b): math.dist(at[a], at[b]) for a, b in lengths})
        for one, other in combinations(lengths, 2):
            meeting = LineString([at[n] for n in one]).intersection(
                LineString([at[n] for n in other])
            )
            assert meeting.is_empty or (meeting.length == 0 and set(one) & set(other))


@pytest.mark.parametrize("graph_class", CLASSES)
def test_a_written_instance_reads_back_the_same(graph_class, tmp_path):
    made = outrider.generate(graph_class, 18, seed=3, out=tmp_path / "made.json")
    read = outrider.read(tmp_path / "made.json").scenario()
    assert (read.problem.places, read.damaged) == (made.problem.places, made.damaged)
    assert (read.problem.network.times == made.problem.network.times).all()
    assert outrider.generate(graph_class, 18, seed=4).problem.places != made.problem.places


@pytest.mark.slow
def test_most_coastal_villages_lie_near_the_coast():
    inland = [
        place.x
        for seed in range(10)
        for place in outrider.generate("coastal", 18, seed=seed).problem.places
    ]
    assert sum(x < 0.25 for x in inland) > 0.7 * len(inland)


def test_too_many_edges_are_refused():
    with pytest.raises(outrider.InputError, match="17 to 48"):
        outrider.generate("coastal", 18, edges=49)
