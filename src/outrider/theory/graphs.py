"""The graphs on which the paper's bounds are attained."""

from collections.abc import Iterable, Mapping

from outrider.basics.errors import InputError
from outrider.model.problem import Place, Problem
from outrider.model.travel.network import Network
from outrider.model.vehicles.fleet import Fleet


def _spokes(
    fleet: Fleet,
    name: str,
    spokes: Mapping[str, float],
    rims: Iterable[tuple[str, str, float]] = (),
) -> Problem:
    """Return a problem whose `spokes` join villages to the depot, and `rims` to each other."""
    ids = ["depot", *spokes]
    edges = [(0, ids.index(village), length) for village, length in spokes.items()]
    edges += [(ids.index(a), ids.index(b), length) for a, b, length in rims]
    return Problem(tuple(map(Place, ids)), Network.from_edges(ids, edges), fleet, name=name)


def _level(letter: str, count: int, length: float) -> dict[str, float]:
    """Return `count` spokes of this `length`, named by `letter` and a number from 1."""
    return {f"{letter}{number + 1}": length for number in range(count)}


def star(fleet: Fleet, villages: int, length: float = 1.0) -> Problem:
    """Return the problem for `fleet` on a star, whose tours Lemma 3 gives.

    There are `villages` villages, named v1, v2 and so on. Each is joined to the depot alone, by an
    edge of this `length`.
    """
    return _spokes(fleet, "star", _level("v", villages, length))


def two_level_star(
    fleet: Fleet, first: int, second: int, first_length: float, second_length: float
) -> Problem:
    """Return the problem for `fleet` on a star with two lengths of edge, as in Lemmas 3 and 4.

    There are `first` villages v1, v2, … at `first_length` from the depot, and `second` villages w1,
    w2, … at `second_length`.
    """
    spokes = _level("v", first, first_length) | _level("w", second, second_length)
    return _spokes(fleet, "two-level star", spokes)


def proximate_far(fleet: Fleet, epsilon: float) -> Problem:
    """Return the problem for `fleet` on the graph of Lemma 13, which needs α ≤ 1.

    For each truck there is a village p at 1 from the depot. Of these, min(trucks, drones) have a
    neighbour f, at α from the depot and 1 − α + 2ε from p. ε is `epsilon`, which must be above 0
    and at most α/2.

    The paper prints the edge from p to f as α − 1 + ε, which is negative. 1 − α + 2ε is meant.
    """
    if not (fleet.alpha <= 1 and 0 < epsilon <= fleet.alpha / 2):
        raise InputError("This graph needs alpha of at most 1, and epsilon from 0 to alpha / 2.")
    far = _level("f", min(fleet.trucks, fleet.drones), fleet.alpha)
    rims = [(f"p{name[1:]}", name, 1 - fleet.alpha + 2 * epsilon) for name in far]
    return _spokes(fleet, "proximate and far", _level("p", fleet.trucks, 1.0) | far, rims)


def proximate_medium_far(fleet: Fleet) -> Problem:
    """Return the problem for `fleet` on the graph of Lemma 18, which needs α ≠ 1.

    In the best min-max tours, every vehicle needs exactly 2. A slow vehicle takes a proximate
    village p. A fast one takes a far village f, or a medium village m together with one of the two
    p that it is joined to.
    """
    if fleet.alpha == 1:
        raise InputError(
            "This graph needs one kind of vehicle to be faster. Give alpha other than 1."
        )
    slow, fast = sorted([(1.0, fleet.trucks), (fleet.alpha, fleet.drones)])
    (near, slow_count), (far, fast_count) = slow, fast
    pairs = min(slow_count, fast_count)
    # Any medium distance between the two will do; this one keeps a second p out of every tour.
    medium = far - min(near, far - near) / 2
    spokes = _level("p", slow_count + pairs, near) | _level("m", pairs, medium)
    rim = 2 * far - near - medium
    rims = [(f"m{m + 1}", f"p{2 * m + side}", rim) for m in range(pairs) for side in (1, 2)]
    return _spokes(
        fleet, "proximate, medium and far", spokes | _level("f", fast_count - pairs, far), rims
    )
