import pytest

import outrider
from outrider import Fleet, Network, Place, Problem, Regretless

# Two arms from the depot: a short one to the west, and a long one to the east.
POINTS = [(0, 0), (-2, 1), (-2, -1), (6, 3), (8, 0), (6, -3)]
WEST, EAST = [1, 2], [3, 4, 5]


@pytest.mark.parametrize("tours", [[WEST, EAST], [EAST, WEST]])
@pytest.mark.parametrize(("drones", "in_the_east"), [(1, 1), (3, 2)])
def test_spare_drones_go_to_the_longest_tours(tours, drones, in_the_east):
    places = [Place(str(n)) for n in range(len(POINTS))]
    problem = Problem(places, Network.from_points(POINTS), Fleet(2, drones, 1.2))
    flown = outrider.plan(problem, Regretless(tours), samples=0).routes[2:]
    assert sum(any(int(v.node) in EAST for v in route.visits) for route in flown) == in_the_east
