"""What the promise adds to an operation's price: by how much the truck could be later after it."""

import math

from outrider.basics.numbers import Ints
from outrider.jit import inline, kernel
from outrider.policies.adaptive.carried.arrays import (
    BY_FALLBACK,
    BY_TABLE,
    Record,
    Scratch,
    SortieData,
    forbidden,
    may_be_driven,
    village_of,
)

# Without these, a plan would count on sorties that the guard will refuse, and never earn their slack.
_LACKING_WEIGHT = 0.2  # of what each of the first operations is expected to be short of
_EARNING_WEIGHT = 0.5  # of what is short of the slack wanted, after the first


@inline
def hold_to_promise(
    data: SortieData,
    truck: int,
    stops: Ints,
    first: int,
    times: tuple[float, float],
    now: Record,
    scratch: Scratch,
) -> None:
    """The operation is the `stops` from `first`. `times` are when the truck leaves, and the drones land."""
    guarded, drive, (leaves, landed) = data.guarded, scratch.drive[0], times
    if first < guarded.horizon:
        unloaded = leaves + drive["worst"] + drive["worst_stay"]
        slacks = fallback_slack(data, truck, stops, first, drive["at"], unloaded, landed, scratch)
        lacking = max(0.0, guarded.least_slack[truck] - max(slacks))
        now["excess"] += lacking if first == 0 and guarded.rule[truck] == BY_FALLBACK else 0.0
        now["lacking"] += _LACKING_WEIGHT * lacking
    elif first == 0 and guarded.rule[truck] == BY_TABLE:
        step, ends = drive["at"] if drive["legs"] else -1, max(leaves + drive["worst"], landed)
        if drive["reloads"]:
            step, ends = data.shared.vehicles[truck]["base"], leaves
        late = min(max(0.0, ends - guarded.free_by[truck, step]), forbidden(data))
        single = drive["legs"] <= 1 and not (drive["reloads"] and drive["flies"])
        now["excess"] += late if single else forbidden(data)


@inline
def earn_slack(data: SortieData, truck: int, stops: Ints, now: Record, scratch: Scratch) -> None:
    """After the first operation, which is these `stops`."""
    if data.guarded.wanted:
        slacks = fallback_slack(
            data, truck, stops, len(stops), now["at"], now["free"], 0.0, scratch
        )
        now["lacking"] += _EARNING_WEIGHT * max(0.0, data.guarded.wanted - max(slacks))


@kernel
def fallback_slack(
    data: SortieData,
    truck: int,
    stops: Ints,
    first: int,
    at: int,
    unloaded: float,
    landed: float,
    scratch: Scratch,
) -> tuple[float, float]:
    """On the rest of the fallback after these `stops`, which end at `at`: forwards, and backwards.

    The truck has `unloaded` at all of them by then. A wait until its drones have `landed` does not
    grow with that unloading, so it gets no credit for it. The stops before `first` are taken to be
    done, and to have turned out as expected.
    """
    shared, own, driven = data.shared, data.shared.vehicles[truck], scratch.driven
    ahead, with_driven = scratch.credit[0], scratch.credit[1]
    for tour in range(len(ahead)):
        ahead[tour], with_driven[tour] = shared.allowed[tour], 0.0
    for position in range(len(stops)):
        stop = village_of(stops[position])
        if (position < first or may_be_driven(stops[position])) and not driven[stop]:
            driven[stop], tour = True, shared.owner[stop]
            if shared.unseen[stop] and tour >= 0 and position < first:
                ahead[tour] += shared.chance[stop] * shared.service[stop]
            elif shared.unseen[stop] and tour >= 0:
                with_driven[tour] += shared.service[stop]
    start, last, base = -1, -1, own["base"]
    forwards = backwards = unloading = 0.0
    for stop in data.guarded.fallback[truck, : data.guarded.sizes[truck]]:
        if not driven[stop]:
            if last >= 0:
                forwards += shared.driving[last, stop]
                backwards += shared.driving[stop, last]
            start, last = stop if start < 0 else start, stop
            unloading += shared.service[stop]
            if shared.unseen[stop] and shared.owner[stop] >= 0:
                ahead[shared.owner[stop]] += shared.service[stop]
    if last < 0:
        forwards = backwards = shared.driving[at, base]
    else:
        forwards += shared.driving[at, start] + shared.driving[last, base]
        backwards += shared.driving[at, last] + shared.driving[start, base]
    for code in stops:
        driven[village_of(code)] = False
    by_truck = by_drones = -math.inf
    for tour in range(len(ahead)):
        by_truck = max(by_truck, ahead[tour] + with_driven[tour] - unloaded)
        by_drones = max(by_drones, ahead[tour] - landed)
    left = min(by_truck, by_drones) - unloading
    return left - forwards * own["pace"], left - backwards * own["pace"]
