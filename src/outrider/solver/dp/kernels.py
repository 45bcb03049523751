"""The compiled loops of the `dp` method.

A subset of the villages is a bit mask, and an array over subsets is indexed by that mask.
"""

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.jit import jitable, kernel
from outrider.model.vehicles.evaluator import Profile, fits


@jitable
def without_bit(subset: int, bit: int) -> int:
    """Return `subset` with position `bit` cut out and the higher bits moved down.

    A way from a village never leads through that village, so this halves the table.
    """
    below = (1 << bit) - 1
    return (subset & below) | ((subset >> 1) & ~below)


@kernel
def fill_table(
    times: Floats,
    paths: Floats,
    tours: Floats,
    scratch: Ints,
    onward: Floats,
    first: int,
    last: int,
) -> None:
    """Fill `paths` and `tours` of a `SubsetTable` for the subsets in `range(first, last)`.

    This is Held and Karp's recursion, so all lower subsets must be filled already. The base is the
    last row and column of `times`. `scratch` and `onward` are working space.
    """
    size = len(paths)
    inside, outside = scratch[0], scratch[1]
    for subset in range(first, last):
        count = 0
        for node in range(size):  # free of branches, which would be mispredicted half the time
            inside[count] = node
            outside[node - count] = node
            count += (subset >> node) & 1
        shortest = np.inf
        for i in range(count):
            onward[i] = paths[np.uint64(inside[i]), np.uint64(without_bit(subset, inside[i]))]
            shortest = min(shortest, times[size, np.uint64(inside[i])] + onward[i])
        tours[subset] = shortest
        for n in range(0, size - count, 2):  # two origins at once, so that neither waits for a sum
            origin, second_origin = outside[n], outside[min(n + 1, size - count - 1)]
            from_origin = from_second = np.inf
            for i in range(count):
                via = np.uint64(inside[i])
                from_origin = min(from_origin, times[np.uint64(origin), via] + onward[i])
                from_second = min(from_second, times[np.uint64(second_origin), via] + onward[i])
            paths[np.uint64(origin), np.uint64(without_bit(subset, origin))] = from_origin
            paths[np.uint64(second_origin), np.uint64(without_bit(subset, second_origin))] = (
                from_second
            )


@kernel
def subset_lengths(
    paths: Floats, tours: Floats, bits: Ints, first_legs: Floats, masks: Ints, out: Floats
) -> None:
    """Write to `out` the length of the shortest way home through each nonempty subset of `bits`.

    `first_legs` has the time from the start to each of those villages, and is empty if the start is
    the base. `masks` is working space.
    """
    masks[0] = 0
    for i in range(len(bits)):
        for lower in range(1 << i):
            masks[(1 << i) + lower] = masks[lower] | (1 << bits[i])
    for subset in range(1, len(out)):
        if len(first_legs) == 0:
            out[subset] = tours[masks[subset]]
            continue
        shortest = np.inf
        for i in range(len(bits)):
            if (subset >> i) & 1:
                rest = paths[bits[i], without_bit(masks[subset], bits[i])]
                shortest = min(shortest, first_legs[i] + rest)
        out[subset] = shortest


@kernel
def subset_sums(initial: float, values: Floats, out: Floats) -> None:
    """Write to `out`, for each subset, `initial` plus the sum of the subset's `values`."""
    out[0] = initial
    for i in range(len(values)):
        for lower in range(1 << i):
            out[(1 << i) + lower] = out[lower] + values[i]


@kernel
def keep_fitting(vehicle: Profile, used: float, durations: Floats, loads: Floats) -> None:
    """Set to infinity the duration of each trip that `vehicle` cannot make.

    `durations` and `loads` are by subset. `used` is the flying time that is spent before the trip.
    """
    for subset in range(len(durations)):
        if not fits(vehicle, used + durations[subset], 0, loads[subset]):
            durations[subset] = np.inf


@kernel
def trace_path(paths: Floats, times: Floats, nodes: Ints, start: int, mask: int, out: Ints) -> None:
    """Write to `out` the villages of `mask`, in the order of the shortest way home from `start`."""
    for position in range(len(out)):
        best, shortest = 0, np.inf
        for bit in range(len(nodes)):
            if (mask >> bit) & 1:
                length = times[start, nodes[bit]] + paths[bit, without_bit(mask, bit)]
                if length < shortest * (1 - 1e-13):
                    best, shortest = bit, length
        out[position] = start = nodes[best]
        mask ^= 1 << best


@kernel
def convolve(
    costs: Floats, other_costs: Floats, cap: float, add: bool, out: Floats, first: int
) -> int:
    """Lower `out[A | B]` to the combined cost of A and B, for all disjoint subsets A and B.

    That is the sum of `costs[A]` and `other_costs[B]` if `add` is set, and otherwise the larger of
    them. Subsets A that cost more than `cap` are skipped. One call starts at A = `first` and does a
    limited amount of work. It returns the A to go on from, or `len(costs)` when all is done.
    """
    everything = len(costs) - 1
    work = 0
    for subset in range(first, len(costs)):
        cost = costs[subset]
        if cost > cap:
            continue
        if work > 20_000_000:
            return subset
        free = everything ^ subset
        other_subset = free
        while True:
            other_cost, union = (
                other_costs[np.uint64(other_subset)],
                np.uint64(subset | other_subset),
            )
            out[union] = min(out[union], cost + other_cost if add else max(cost, other_cost))
            work += 1
            if other_subset == 0:
                break
            other_subset = (other_subset - 1) & free
    return len(costs)


@kernel
def best_split(
    costs: Floats, other_costs: Floats, cap: float, add: bool, subset: int
) -> tuple[float, int]:
    """Return the least cost that `convolve` would find for `subset`, and the part A that has it."""
    least, best = np.inf, 0
    part = subset
    while True:
        if costs[part] <= cap:
            other_cost = other_costs[subset ^ part]
            combined = costs[part] + other_cost if add else max(costs[part], other_cost)
            if combined < least * (1 - 1e-13):
                least, best = combined, part
        if part == 0:
            return least, best
        part = (part - 1) & subset
