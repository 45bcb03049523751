"""A truck's list of calls. A call is a run of visits to one village, with a reload between each two.

A call holds no amount. The truck leaves what it has, up to what no other truck has set out to
bring, so a change to one list never leaves another too short. Each call is packed into one number.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Ints
from outrider.jit import by_reference, jitable


class Reload(IntEnum):
    """When a truck reloads before a call. It always does if it could leave nothing."""

    IF_EMPTY = 0
    IF_SHORT = 1  # of what the village still needs
    ALWAYS = 2


UNTIL_SERVED = 1 << 30  # as the visits of a call
_RELOAD_SHIFT, _VISITS_SHIFT = 16, 18


@jitable
def call(village: int, reload: int, visits: int) -> int:
    """Return the call that makes at most so many `visits`, unless no other call is left to finish."""
    return village | reload << _RELOAD_SHIFT | visits << _VISITS_SHIFT


@jitable
def village_of(packed: int) -> int:
    """Return the call's village, as a position in `problem.places`."""
    return packed & ((1 << _RELOAD_SHIFT) - 1)


@jitable
def reload_of(packed: int) -> int:
    """Return when the truck reloads before the call, as a `Reload`."""
    return (packed >> _RELOAD_SHIFT) & 3


@jitable
def visits_of(packed: int) -> int:
    """Return the most visits that the call makes."""
    return packed >> _VISITS_SHIFT


@by_reference
class Lists(NamedTuple):
    """Each truck's calls."""

    calls: Ints  # by truck and position
    sizes: Ints


def as_arrays(lists: Sequence[Sequence[int]], room: int) -> Lists:
    """Return the trucks' lists as arrays, with this much `room` for each."""
    arrays = Lists(np.zeros((len(lists), room), np.int64), np.array(list(map(len, lists))))
    for row, calls in zip(arrays.calls, lists, strict=True):
        row[: len(calls)] = calls
    return arrays


def as_lists(arrays: Lists) -> list[list[int]]:
    """Return each truck's calls as a list."""
    return [row[:size].tolist() for row, size in zip(arrays.calls, arrays.sizes, strict=True)]


def calls_along(base: int, tour: Sequence[int]) -> dict[int, int]:
    """Return the calls that a `tour` makes, by the position in it of each one's first visit."""
    calls: dict[int, int] = {}
    reload, latest = Reload.IF_EMPTY, None
    for position, stop in enumerate(tour):
        if stop == base:
            reload = Reload.ALWAYS
            continue
        if latest is not None and village_of(calls[latest]) == stop:
            calls[latest] += 1 << _VISITS_SHIFT
        else:
            calls[position], latest = call(stop, reload, 1), position
        reload = Reload.IF_EMPTY
    return calls
