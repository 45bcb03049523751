"""Compiled dynamic programming over the ways home from a village through a subset of the others.

Several ways may be worth keeping: one that delivers sooner may be home later, or need more of the
load that the truck has when it comes. Each such way is a label, and points to the label that it
goes on with.
"""

from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import TOLERANCE, Flags, Floats, Ints, Records
from outrider.jit import by_reference, inline, integer, kernel
from outrider.model.objectives import WaitSegment, delivery, join_waits, pause
from outrider.model.vehicles.evaluator import Profile, holds

END = -1  # stands for no label

# A way home that begins at the village with this `bit`. `load` is what it delivers before its first
# reload. `onward` is the label that it goes on with, and `reloads` is 1 if it reloads before that.
LABEL = np.dtype(
    [(name, "f8") for name in ("value", "duration", "load")]
    + [("onward", "i4"), ("bit", "i2"), ("reloads", "i2")]
)

# The best way through a subset from a truck's start. `reloads` is 1 if it begins with a reload.
CHOICE = np.dtype([("value", "f8"), ("finish", "f8"), ("label", "i4"), ("reloads", "i4")])


@by_reference
class Stops(NamedTuple):
    """The request's stops. `people_in` is indexed by subset, and the other arrays by bit."""

    places: Ints
    stays: Floats  # infinite where the truck may not go
    demand: Floats
    served: Flags
    people_in: Floats
    waiting: bool  # whether the objective is waiting, and not last-delivery


@inline
def _segment(stops: Stops, labels: Records, label: int, subset: int) -> WaitSegment:
    record = labels[label]
    return WaitSegment(
        record["duration"], stops.people_in[subset], record["value"], record["value"]
    )


@inline
def _value(stops: Stops, way: WaitSegment) -> float:
    return way.waited if stops.waiting else way.last_delivery


@inline
def _below(value: float, other: float) -> bool:
    """Return whether `value` is below `other` by more than rounding."""
    return value < other * (1 - TOLERANCE / 100)


@inline
def _dominates(
    waiting: bool, way: tuple[float, float, float], rival: tuple[float, float, float]
) -> bool:
    """Return whether `way` makes `rival` needless. Each is a value, a duration and a load.

    Waits add up, so under waiting the duration only breaks ties. Under last-delivery a way must be
    no longer too, since an early last delivery is of no use if another truck's is later.
    """
    if way[2] > rival[2] or _below(rival[0], way[0]):
        return False
    return way[1] <= rival[1] or (waiting and _below(way[0], rival[0]))


@inline
def _add(
    stops: Stops, labels: Records, first: int, count: int, new: tuple[float, float, float]
) -> int:
    """Add the label `new` to those in `range(first, count)`, and drop those that it dominates.

    Return its index, which is now the last one, or END if it is dominated itself.
    """
    for label in range(first, count):
        record = labels[label]
        if _dominates(stops.waiting, (record["value"], record["duration"], record["load"]), new):
            return END
    kept = first
    for label in range(first, count):
        record = labels[label]
        if not _dominates(
            stops.waiting, new, (record["value"], record["duration"], record["load"])
        ):
            labels[kept] = record
            kept += 1
    labels[kept]["value"], labels[kept]["duration"], labels[kept]["load"] = new
    return kept


@inline
def _leg(truck: Profile, origin: int, target: int, reloads: int) -> float:
    """Return the time from `origin` to `target`, by way of a reload if `reloads` is 1."""
    times = truck.times
    if reloads:
        via: float = times[origin, truck.base] + times[truck.base, target]
        return via * truck.pace + truck.turnaround
    direct: float = times[origin, target]
    return direct * truck.pace


@kernel
def fill_labels(
    truck: Profile, stops: Stops, labels: Records, firsts: Ints, begin: int, end: int
) -> int:
    """Work out the labels of the subsets in `range(begin, end)`, given those of all lower ones.

    A subset's labels run from `firsts[subset]` up to `firsts[subset + 1]`. Return `end`, or the
    subset at which `labels` ran out of room.
    """
    limited = truck.load_limit < np.inf
    for subset in range(begin, end):
        count = firsts[subset]
        for bit in range(len(stops.places)):
            if not (subset >> bit) & 1 or stops.stays[bit] == np.inf:
                continue
            rest, first, place = subset ^ (1 << bit), count, stops.places[bit]
            if count + 2 * (firsts[rest + 1] - firsts[rest]) >= len(labels):
                return subset
            here = pause(0.0)
            if stops.served[bit]:
                here = delivery(stops.stays[bit], stops.people_in[1 << bit])
            if rest == 0:
                way = join_waits(here, _leg(truck, place, truck.base, integer(0)), pause(0.0))
                _add(
                    stops,
                    labels,
                    first,
                    count,
                    (_value(stops, way), way.duration, stops.demand[bit]),
                )
                labels[count]["onward"], labels[count]["bit"] = END, bit
                count += 1
            for onward in range(firsts[rest], firsts[rest + 1]):
                after = _segment(stops, labels, onward, rest)
                for reloads in range(1 + limited):
                    load = stops.demand[bit] + (
                        0.0 if reloads else labels[onward]["load"] * limited
                    )
                    if not holds(truck, load):
                        continue
                    leg = _leg(truck, place, stops.places[labels[onward]["bit"]], reloads)
                    way = join_waits(here, leg, after)
                    index = _add(
                        stops, labels, first, count, (_value(stops, way), way.duration, load)
                    )
                    if index != END:
                        added, count = labels[index], index + 1
                        added["onward"], added["bit"], added["reloads"] = onward, bit, reloads
        firsts[subset + 1] = count
    return end


@kernel
def choose(
    truck: Profile,
    stops: Stops,
    labels: Records,
    firsts: Ints,
    start: tuple[int, float, float],
    enough: float,
    choices: Records,
) -> None:
    """Write to `choices` each subset's way with the least value, and then the soonest return.

    `start` holds the truck's place, its ready time and how much it has unloaded. A value below
    `enough` counts as no better than `enough`.
    """
    place, ready, unloaded = start
    for subset in range(1, len(choices)):
        best = choices[subset]
        best["value"] = best["finish"] = np.inf
        for label in range(firsts[subset], firsts[subset + 1]):
            for reloads in range(1 + (truck.load_limit < np.inf)):
                if not reloads and not holds(truck, unloaded + labels[label]["load"]):
                    continue
                leg = _leg(truck, place, stops.places[labels[label]["bit"]], reloads)
                way = join_waits(pause(ready), leg, _segment(stops, labels, label, subset))
                value = max(_value(stops, way), enough)
                tied = not _below(best["value"], value)
                if _below(value, best["value"]) or (tied and way.duration < best["finish"]):
                    best["value"], best["finish"] = value, way.duration
                    best["label"], best["reloads"] = label, reloads
    empty = choices[0]
    empty["value"], empty["finish"] = enough, ready + _leg(truck, place, truck.base, integer(0))
    empty["label"] = END
