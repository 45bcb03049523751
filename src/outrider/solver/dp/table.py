"""The table of shortest ways from any village, through any subset of the others, to a base.

It is built once for each network and base.
"""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from outrider.basics.numbers import Floats
from outrider.model.travel.network import Network
from outrider.model.vehicles.trips import Tour
from outrider.model.vehicles.vehicle_type import VehicleType
from outrider.solver.dp import kernels
from outrider.solver.settings import Deadline, OutOfTimeError, Settings

_BLOCK = 1 << 18  # subsets that are filled between two looks at the deadline
_PADDING = 72  # rows a power of two apart would all compete for the same cache lines

_tables: WeakKeyDictionary[Network, dict[int, "SubsetTable"]] = WeakKeyDictionary()


def table_bytes(villages: int) -> int:
    """Return about how many bytes a table for this number of villages takes."""
    return 4 * (villages + 2) << villages


def known_table(vehicle: VehicleType, villages: Tour) -> "SubsetTable | None":
    """Return the stored table for the vehicle's network and base, or None if it lacks a village."""
    table = _tables.get(vehicle.network, {}).get(vehicle.base)
    return table if table is not None and table.bit.keys() >= set(villages) else None


def table_for(
    vehicle: VehicleType, villages: Tour, settings: Settings, deadline: Deadline
) -> "SubsetTable":
    """Return a table that covers `villages`, and build it if none is stored.

    The largest table built for each base is kept as long as its network lives. Raises
    `OutOfTimeError` if the deadline passes during a long build.
    """
    table = known_table(vehicle, villages)
    if table is None:
        table = SubsetTable(vehicle, villages, settings, deadline)
        by_base = _tables.setdefault(vehicle.network, {})
        if vehicle.base not in by_base or len(villages) >= len(by_base[vehicle.base].bit):
            by_base[vehicle.base] = table
    return table


class SubsetTable:
    """Held and Karp's table: the length of the shortest way to the base through each subset S.

    `tours[S]` is for the way that starts at the base, and `paths[v, without_bit(S, v)]` for the one
    that starts at the village with bit v. `bit` maps each village to its bit, and `nodes` maps it
    back. Lengths are the network's times, before a vehicle's pace is applied.
    """

    def __init__(
        self, vehicle: VehicleType, villages: Tour, settings: Settings, deadline: Deadline
    ):
        size = len(villages)
        self.times, self.base = vehicle.network.times, vehicle.base
        self.nodes = np.array(villages, dtype=np.int64)
        self.bit = {village: bit for bit, village in enumerate(villages)}
        self.paths = np.empty((size, (1 << size) // 2 + _PADDING))
        self.tours = np.zeros(1 << size)
        self.paths[:, 0] = self.times[self.nodes, self.base]
        places = np.array([*villages, self.base])
        times = self.times[places[:, None], places]
        scratch = np.empty((2, size + 1), dtype=np.int64)
        onward = np.empty(size)
        for first in range(1, 1 << size, _BLOCK):
            if first > 1:
                settings.report("Building the subset table", first / (1 << size))
                if deadline.passed:
                    raise OutOfTimeError
            last = min(first + _BLOCK, 1 << size)
            kernels.fill_table(times, self.paths, self.tours, scratch, onward, first, last)

    def lengths(self, start: int, villages: Tour, always: Tour = ()) -> Floats:
        """Return, by subset of `villages`, the length of the shortest way home from `start`.

        Every way also leads through the villages in `always`, which needs `start` to be the base.
        """
        if start == self.base and villages == tuple(self.bit):  # the commonest request
            return self.tours.copy()
        bits = np.array([self.bit[village] for village in villages], dtype=np.int64)
        first_legs = np.empty(0) if start == self.base else self.times[start, self.nodes[bits]]
        lengths = np.empty(1 << len(bits))
        masks = np.empty(len(lengths), dtype=np.int64)
        tours = self.tours[sum(1 << self.bit[village] for village in always) :]
        kernels.subset_lengths(self.paths, tours, bits, first_legs, masks, lengths)
        lengths[0] = tours[0] if always else self.times[start, self.base]
        return lengths

    def best_first_stops(self, start: int, villages: Sequence[int]) -> list[int]:
        """Return `villages`, sorted by how good each is as the first stop from `start`.

        Each is judged by the shortest way home through all of them that begins with it.
        """
        mask = sum(1 << self.bit[village] for village in villages)

        def length(first: int) -> float:
            bit = self.bit[first]
            rest = kernels.without_bit(mask, bit)
            return float(self.times[start, first] + self.paths[bit, rest])

        return sorted(villages, key=length)

    def path(self, start: int, villages: Sequence[int]) -> Tour:
        """Return `villages` in the order of the shortest way from `start` to the base."""
        mask = sum(1 << self.bit[village] for village in villages)
        order = np.empty(len(villages), dtype=np.int64)
        kernels.trace_path(self.paths, self.times, self.nodes, start, mask, order)
        return tuple(order.tolist())
