"""Compiled dynamic programming over the ways home from a village through a subset of the others.

Several ways may be worth keeping: one that delivers sooner may be home later, or need more of the
load that the truck has when it comes. Each is a label, and points to the label that it goes on with.
"""

from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import TOLERANCE, Flags, Floats, Ints, Records
from outrider.jit import by_reference, inline, integer, kernel
from outrider.model.objectives import WaitSegment, delivery, join_waits, pause
from outrider.model.rules.evaluator import Profile, holds

END = -1
LABEL = np.dtype(
    [(name, "f8") for name in ("value", "duration", "load")]  # the load up to the first reload
    + [("onward", "i4"), ("bit", "i2"), ("reloads", "i2")]  # before it goes on
)
CHOICE = np.dtype([("value", "f8"), ("finish", "f8"), ("label", "i4"), ("reloads", "i4")])


@by_reference
class Stops(NamedTuple):
    """By bit, but for `people_in`, which is by subset."""

    places: Ints
    stays: Floats  # infinite where the truck may not go
    demand: Floats
    served: Flags
    people_in: Floats
    waiting: bool


@inline
def _segment(stops: Stops, labels: Records, label: int, subset: int) -> WaitSegment:
    own = labels[label]
    return WaitSegment(own["duration"], stops.people_in[subset], own["value"], own["value"])


@inline
def _value(stops: Stops, way: WaitSegment) -> float:
    return way.waited if stops.waiting else way.last_delivery


@inline
def _below(own: float, other: float) -> bool:
    return own < other * (1 - TOLERANCE / 100)


@inline
def _dominates(
    waiting: bool, own: tuple[float, float, float], other: tuple[float, float, float]
) -> bool:
    """Waits add up, so the return only breaks their ties. An early last delivery may be of no use."""
    if own[2] > other[2] or _below(other[0], own[0]):
        return False
    return own[1] <= other[1] or (waiting and _below(own[0], other[0]))


@inline
def _add(
    stops: Stops, labels: Records, first: int, count: int, new: tuple[float, float, float]
) -> int:
    """Makes room for a label among those from `first`. Returns its place, or END if it is no use."""
    for label in range(first, count):
        own = labels[label]
        if _dominates(stops.waiting, (own["value"], own["duration"], own["load"]), new):
            return END
    kept = first
    for label in range(first, count):
        own = labels[label]
        if not _dominates(stops.waiting, new, (own["value"], own["duration"], own["load"])):
            labels[kept] = own
            kept += 1
    labels[kept]["value"], labels[kept]["duration"], labels[kept]["load"] = new
    return kept


@inline
def _leg(truck: Profile, origin: int, target: int, reloads: int) -> float:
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
    """A subset's labels run from `firsts[subset]`. Returns the subset at which the room ran out."""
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
                    at = _add(stops, labels, first, count, (_value(stops, way), way.duration, load))
                    if at != END:
                        new, count = labels[at], at + 1
                        new["onward"], new["bit"], new["reloads"] = onward, bit, reloads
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
    """For each subset, the way with the least value, and then the soonest return.

    `start` is a place, a time and what has been unloaded. A value below `enough` is no better.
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
    own = choices[0]
    own["value"], own["finish"] = enough, ready + _leg(truck, place, truck.base, integer(0))
    own["label"] = END
