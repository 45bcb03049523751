"""Compiled loops over subsets. A subset is a bit mask; an array over subsets is indexed by it."""

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.jit import jitable, kernel
from outrider.model.rules.evaluator import Profile, fits


@jitable
def without_bit(subset: int, bit: int) -> int:
    """`subset` with position `bit` cut out, which halves the table."""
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
    """Held–Karp's recursion for the subsets from `first` up to `last`. The base is last."""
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
            one, other = outside[n], outside[min(n + 1, size - count - 1)]
            from_one = from_other = np.inf
            for i in range(count):
                via = np.uint64(inside[i])
                from_one = min(from_one, times[np.uint64(one), via] + onward[i])
                from_other = min(from_other, times[np.uint64(other), via] + onward[i])
            paths[np.uint64(one), np.uint64(without_bit(subset, one))] = from_one
            paths[np.uint64(other), np.uint64(without_bit(subset, other))] = from_other


@kernel
def subset_lengths(
    paths: Floats, tours: Floats, bits: Ints, first_legs: Floats, masks: Ints, out: Floats
) -> None:
    """The shortest way home through each subset of `bits`: from the base, or by `first_legs`."""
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
def subset_sums(base: float, values: Floats, out: Floats) -> None:
    out[0] = base
    for i in range(len(values)):
        for lower in range(1 << i):
            out[(1 << i) + lower] = out[lower] + values[i]


@kernel
def keep_fitting(vehicle: Profile, used: float, durations: Floats, loads: Floats) -> None:
    """Make each trip infinitely long that does not fit, with this much of the battery `used`."""
    for subset in range(len(durations)):
        if not fits(vehicle, used + durations[subset], 0, loads[subset]):
            durations[subset] = np.inf


@kernel
def trace_path(paths: Floats, times: Floats, nodes: Ints, start: int, mask: int, out: Ints) -> None:
    """The nodes of `mask` in the order of the shortest way home from `start`."""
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
def convolve(own: Floats, others: Floats, cap: float, add: bool, out: Floats, first: int) -> int:
    """Lower `out[A | B]` to the sum, or the larger, of `own[A]` and `others[B]`, for disjoint sets.

    Only sets A within `cap` count. Works from A = `first` for a moment; returns where to go on.
    """
    everything = len(own) - 1
    work = 0
    for mine in range(first, len(own)):
        cost = own[mine]
        if cost > cap:
            continue
        if work > 20_000_000:
            return mine
        free = everything ^ mine
        theirs = free
        while True:
            rest, union = others[np.uint64(theirs)], np.uint64(mine | theirs)
            out[union] = min(out[union], cost + rest if add else max(cost, rest))
            work += 1
            if theirs == 0:
                break
            theirs = (theirs - 1) & free
    return len(own)


@kernel
def best_split(
    own: Floats, others: Floats, cap: float, add: bool, subset: int
) -> tuple[float, int]:
    """One entry of `convolve`, and the set A that attains it."""
    least, best = np.inf, 0
    mine = subset
    while True:
        if own[mine] <= cap:
            theirs = others[subset ^ mine]
            both = own[mine] + theirs if add else max(own[mine], theirs)
            if both < least * (1 - 1e-13):
                least, best = both, mine
        if mine == 0:
            return least, best
        mine = (mine - 1) & subset
