"""Travel times between the places of a problem. Place 0 is the depot."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from outrider.basics.errors import InputError, TooLargeError
from outrider.basics.numbers import Floats, Ints
from outrider.basics.wording import some_of

MAX_VILLAGES = 12_000
SPLIT_THE_REGION = "Split the region and plan each part from its own depot."
MAX_TIME = 1e15
EARTH_RADIUS_KM = 6371.0088
DEGREE_M = math.radians(1000 * EARTH_RADIUS_KM)


def check_size(places: int) -> None:
    """Refuse a problem past the size limit, before its matrix is allocated."""
    if places - 1 > MAX_VILLAGES:
        raise TooLargeError(
            f"{places - 1:,} villages are more than the limit of {MAX_VILLAGES:,}. {SPLIT_THE_REGION}"
        )


def row_blocks(size: int) -> Iterator[slice]:
    """Yield the rows of a square matrix in blocks, so that temporary arrays stay small."""
    step = max(1, 250_000 // max(size, 1))
    return (slice(first, first + step) for first in range(0, size, step))


def great_circle_km(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Floats:
    """Return the haversine distances in km between points in degrees, with broadcasting."""
    lat1, lon1, lat2, lon2 = (np.radians(angle) for angle in (lat1, lon1, lat2, lon2))
    across = np.cos(lat1) * np.cos(lat2) * np.sin(np.abs(lon2 - lon1) / 2) ** 2
    haversine = np.minimum(np.sin(np.abs(lat2 - lat1) / 2) ** 2 + across, 1.0)
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine)), dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Network:
    """The travel times between all places. Build one with a `from_…` constructor.

    - `times[a, b]` is the time from the place at position a to that at b. It is read-only.
    - `metric` says that no detour is quicker than the direct leg.
    - `edges` maps each edge (a, b) of a graph to its time, in both directions. It is None where
      vehicles go straight from any place to any other.
    - `toward[b, a]` is the place after a on the quickest way to b. It is None where every leg is
      direct.
    """

    times: Floats
    metric: bool = False
    edges: Mapping[tuple[int, int], float] | None = None
    toward: NDArray[np.int32] | None = None

    def __post_init__(self) -> None:
        self.times.flags.writeable = False

    def __setstate__(self, fields: dict[str, object]) -> None:
        self.__dict__.update(fields)
        self.__post_init__()

    def __len__(self) -> int:
        return len(self.times)

    @cached_property
    def symmetric(self) -> bool:
        """Whether every leg takes exactly as long in one direction as in the other."""
        # We compare squares that fit the processor's cache, since one side is read by columns.
        parts = [slice(first, first + 120) for first in range(0, len(self), 120)]
        pairs = combinations_with_replacement(parts, 2)
        return all(np.array_equal(self.times[a, b], self.times[b, a].T) for a, b in pairs)

    def step(self, origin: int, target: int) -> int:
        """Return the next place that a vehicle reaches on its way from `origin` to `target`.

        All three are positions. Where legs are direct, the answer is `target` itself.
        """
        if self.toward is None or origin == target:
            return target
        return int(self.toward[target, origin])

    def _with_copies(self, originals: Ints) -> "Network":
        """Return the network in which place i lies where `originals[i]` does in this one."""
        pairs = np.ix_(originals, originals)
        toward = None
        if self.toward is not None:
            toward = self.toward[pairs]
            targets = originals[:, None]
            arrives = (toward == targets) | (originals == targets)
            toward = np.where(arrives, np.arange(len(targets), dtype=np.int32)[:, None], toward)
        return Network(self.times[pairs], self.metric, self.edges, toward)

    def _with_stays(self, stays: Floats) -> "Network":
        """Return the network in which each leg to place i takes `stays[i]` longer."""
        if self.edges is None:
            times = self.times + stays
            np.fill_diagonal(times, 0.0)
            return Network(times, self.metric)
        # Half a stay on each end of an edge gives the same quickest ways, and is symmetric.
        halved = (
            (a, b, length + (stays[a] + stays[b]) / 2) for (a, b), length in self.edges.items()
        )
        ways = Network.from_edges(list(map(str, range(len(self)))), halved)
        edges = {(a, b): length + stays.item(b) for (a, b), length in self.edges.items()}
        return Network(ways.times + (stays - stays[:, None]) / 2, True, edges, ways.toward)

    @classmethod
    def from_matrix(cls, times: ArrayLike, *, metric: bool = False) -> Self:
        """Return the network in which `times[a][b]` is the direct leg from place a to place b.

        The matrix must be square and need not be symmetric. Its diagonal is ignored. Set `metric`
        only if no detour is quicker than the direct leg: the solver then relies on that.
        """
        try:
            matrix = np.array(times, dtype=np.float64, order="C")
        except (TypeError, ValueError):
            raise InputError("Travel times must be rows of numbers, all equally long.") from None
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"Travel times must be a square matrix, not of shape {matrix.shape}.")
        check_size(len(matrix))
        np.fill_diagonal(matrix, 0.0)
        wrong = np.argwhere(~((matrix >= 0) & (matrix <= MAX_TIME)))
        if len(wrong):
            row, column = wrong[0]
            raise InputError(
                f"The travel time in row {row + 1}, column {column + 1} is "
                f"{matrix[row, column]:g}. Give a number from 0 to {MAX_TIME:g}."
            )
        return cls(matrix, metric)

    @classmethod
    def from_points(cls, points: ArrayLike) -> Self:
        """Return the network of straight lines between (x, y) `points`, one for each place.

        One unit of length takes one unit of time.
        """
        x, y = point_columns(points)
        times = np.empty((len(x), len(x)))
        for rows in row_blocks(len(x)):
            times[rows] = np.sqrt((x[rows, None] - x) ** 2 + (y[rows, None] - y) ** 2)
        return cls(times, metric=True)

    @classmethod
    def from_lat_lon(cls, points: ArrayLike, *, speed_kph: float) -> Self:
        """Return the network of great circles between (latitude, longitude) `points` in degrees.

        Its times are in minutes, at `speed_kph` kilometres an hour.
        """
        if not 1e-6 <= speed_kph <= 1e6:
            raise InputError(f"The speed is {speed_kph:g} km/h. Give a number above 0.")
        lat, lon = point_columns(points, 90, 360)
        times = np.empty((len(lat), len(lat)))
        for rows in row_blocks(len(lat)):
            km = great_circle_km(lat[rows, None], lon[rows, None], lat, lon)
            times[rows] = km * (60 / speed_kph)
        return cls(times, metric=True)

    @classmethod
    def from_edges(cls, ids: Sequence[str], edges: Iterable[tuple[int, int, float]]) -> Self:
        """Return the network of shortest paths over two-way `edges`, each given as (a, b, time).

        `ids` names the places, the depot first, and a and b are positions in it. Of parallel edges
        the quickest counts. A graph that is not connected raises an `InputError`.
        """
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        check_size(len(ids))
        lengths = _edge_lengths(ids, edges)
        ends = np.array(list(lengths), dtype=np.int32).reshape(-1, 2)
        values = np.array(list(lengths.values()), dtype=np.float64)
        graph = csr_array((values, (ends[:, 0], ends[:, 1])), shape=(len(ids), len(ids)))
        cut_off = np.flatnonzero(np.isinf(dijkstra(graph, indices=np.array([0]))[0])).tolist()
        if len(cut_off):
            raise InputError(
                f"The graph is disconnected: no edges lead from the depot {ids[0]!r} to "
                f"{some_of(repr(ids[i]) for i in cut_off)}. Add an edge, or remove those nodes."
            )
        times, toward = dijkstra(graph, return_predecessors=True)
        # The two directions of a path are summed in different orders, and so round differently.
        for rows in row_blocks(len(ids)):
            times[rows] = np.minimum(times[rows], times[:, rows].T)
        return cls(np.ascontiguousarray(times), True, lengths, toward)


def point_columns(
    points: ArrayLike, first_limit: float = MAX_TIME, second_limit: float = MAX_TIME
) -> tuple[Floats, Floats]:
    """Return the first and the second coordinates of `points` as two arrays.

    Raise an `InputError` if they are not pairs, are too many, or lie beyond plus or minus a limit.
    """
    pairs = np.asarray(points, dtype=np.float64)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(f"Points must be pairs of numbers, not of shape {pairs.shape}.")
    check_size(len(pairs))
    wrong = np.flatnonzero(~(np.abs(pairs) <= (first_limit, second_limit)).all(axis=1))
    if len(wrong):
        raise InputError(
            f"Point {wrong[0] + 1} is {pairs[wrong[0]].tolist()}. "
            f"Give numbers within ±{first_limit:g} and ±{second_limit:g}."
        )
    return pairs[:, 0].copy(), pairs[:, 1].copy()


def _edge_lengths(
    ids: Sequence[str], edges: Iterable[tuple[int, int, float]]
) -> dict[tuple[int, int], float]:
    lengths: dict[tuple[int, int], float] = {}
    for a, b, length in edges:
        if not (0 <= a < len(ids) and 0 <= b < len(ids)):
            raise InputError(f"The edge ({a}, {b}) must join positions 0 to {len(ids) - 1}.")
        if not 0 <= length <= MAX_TIME:
            raise InputError(
                f"The edge from {ids[a]!r} to {ids[b]!r} has length {length:g}. "
                f"Give a number from 0 to {MAX_TIME:g}."
            )
        if a != b:
            lengths[a, b] = lengths[b, a] = min(float(length), lengths.get((a, b), np.inf))
    return lengths
