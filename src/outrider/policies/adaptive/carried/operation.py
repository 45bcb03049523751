"""One operation's times for the expected damage. Batteries are held to the worst case: all is damaged.

A village that a drone looks at costs its truck, by its chance, the unloading and the least detour on
the next three legs after the meeting.
"""

import math

from outrider.basics.numbers import Ints
from outrider.jit import inline
from outrider.model.vehicles.evaluator import holds, takeoff_moment
from outrider.policies.adaptive.carried.arrays import (
    MEETS,
    ON_THE_WAY,
    RELOADS,
    Record,
    Scratch,
    SortieData,
    flyer_of,
    forbidden,
    may_be_driven,
    village_of,
)
from outrider.policies.adaptive.carried.slack import earn_slack, hold_to_promise
from outrider.policies.adaptive.rollout import worth_restocking

LEGS_AHEAD = 3


@inline
def operate(
    data: SortieData, truck: int, stops: Ints, first: int, now: Record, scratch: Scratch
) -> int:
    """Take `now` through the operation that begins at `first`, and return where the next begins.

    The last operation ends at the base, and returns one more than the number of stops.
    """
    drive, end, home = scratch.drive[0], first, True
    _begin(drive, now, scratch)
    while end < len(stops) and home:
        code, end = stops[end], end + 1
        if flyer_of(code):
            _fly_to(data, truck, code, now, scratch)
        else:
            _drive_to(data, truck, code, now, scratch)
        home = not code & MEETS
    if home:
        _drive_home(data, truck, scratch)
    elif drive["optional"]:  # a meeting is where the truck goes for sure
        now["excess"] += forbidden(data)
    leaves, landed, swap = now["free"], 0.0, 0.0
    if drive["flies"]:
        leaves, landed, swap = _land(data, truck, now, scratch)
    hold_to_promise(data, truck, stops[:end], first, (leaves, landed), now, scratch)
    _conclude(data, drive, leaves, landed, swap, now)
    if drive["flies"]:
        _serve_finds(data, truck, stops, first, end, now)
    if first == 0:
        earn_slack(data, truck, stops[:end], now, scratch)
    return end + home


@inline
def _begin(drive: Record, now: Record, scratch: Scratch) -> None:
    drive["clock"] = drive["worst"] = drive["soonest"] = drive["stay"] = drive["worst_stay"] = 0.0
    drive["chance"] = drive["weight"] = drive["waited"] = drive["delivered"] = 0.0
    drive["intact"], drive["heaviest"] = 1.0, now["unloaded"]
    drive["legs"] = drive["reloads"] = drive["optional"] = 0
    drive["flies"] = drive["short"] = drive["ran_short"] = False
    drive["at"] = scratch.last[0] = now["at"]
    scratch.last_chance[0] = 1.0


@inline
def _expected_leg(data: SortieData, truck: int, stop: int, scratch: Scratch) -> float:
    leg = 0.0
    for earlier in range(scratch.drive[0]["optional"] + 1):
        leg += scratch.last_chance[earlier] * data.shared.driving[scratch.last[earlier], stop]
    pace: float = data.shared.vehicles[truck]["pace"]
    return leg * pace


@inline
def _deliver(data: SortieData, stop: int, chance: float, arrives: float, drive: Record) -> None:
    shared = data.shared
    drive["weight"] += shared.weight[stop]
    drive["waited"] += shared.weight[stop] * arrives
    drive["delivered"] += chance * (arrives + shared.service[stop] - drive["delivered"])
    drive["intact"] *= 1 - chance
    drive["at"], drive["worst_stay"], drive["chance"] = stop, shared.service[stop], chance


@inline
def _fly_to(data: SortieData, truck: int, code: int, now: Record, scratch: Scratch) -> None:
    shared, drive, stop, flyer = data.shared, scratch.drive[0], village_of(code), flyer_of(code)
    origin = now["at"] if scratch.over[flyer] < 0 else scratch.over[flyer]
    scratch.flown[flyer] += shared.flying[origin, stop]
    scratch.over[flyer], drive["flies"] = stop, True
    if not shared.scoutable[stop] or origin == stop or (code & ON_THE_WAY and shared.loads):
        now["excess"] += forbidden(data)
    if not code & ON_THE_WAY:
        return
    reported = scratch.flown[flyer] * shared.vehicles[data.riders[truck, flyer]]["pace"]
    goes = data.found[stop] if reported + data.takeoff_time <= drive["soonest"] else 1.0
    leaves, leg = drive["clock"] + drive["stay"], _expected_leg(data, truck, stop, scratch)
    drive["clock"], drive["stay"] = leaves + goes * leg, data.found[stop] * shared.service[stop]
    longest = shared.driving[drive["at"], stop] * shared.vehicles[truck]["pace"]
    drive["worst"] += drive["worst_stay"] + longest
    for earlier in range(drive["optional"] + 1):
        scratch.last_chance[earlier] *= 1 - goes
    drive["optional"] += 1
    scratch.last[drive["optional"]], scratch.last_chance[drive["optional"]] = stop, goes
    _deliver(data, stop, data.found[stop], leaves + leg, drive)


@inline
def _drive_to(data: SortieData, truck: int, code: int, now: Record, scratch: Scratch) -> None:
    shared, drive, stop = data.shared, scratch.drive[0], village_of(code)
    own, chance, again = shared.vehicles[truck], shared.chance[stop], 0.0
    leg = shared.driving[drive["at"], stop] * own["pace"]
    if own["load_limit"] < math.inf:
        leg, again = _with_load(data, truck, code, leg, now, drive)
    expected = _expected_leg(data, truck, stop, scratch) if drive["optional"] else leg
    drive["clock"] += drive["stay"] + expected
    drive["worst"] += drive["worst_stay"] + leg
    drive["soonest"] += shared.driving[scratch.last[0], stop] * own["pace"]
    drive["stay"], drive["optional"] = chance * (shared.service[stop] + again), 0
    drive["legs"] += 1
    scratch.last[0], scratch.last_chance[0] = stop, 1.0
    _deliver(data, stop, chance, drive["clock"] + again, drive)


@inline
def _with_load(
    data: SortieData, truck: int, code: int, leg: float, now: Record, drive: Record
) -> tuple[float, float]:
    """The leg with any reload, and the round trip for a load if the truck may come with too little."""
    shared, stop = data.shared, village_of(code)
    own, chance, demand = shared.vehicles[truck], shared.chance[stop], shared.demand[stop]
    from_base = own["turnaround"] + shared.driving[own["base"], stop] * own["pace"]
    via_base = shared.driving[drive["at"], own["base"]] * own["pace"] + from_base
    round_trip = shared.driving[stop, own["base"]] * own["pace"] + from_base
    drive["ran_short"] |= drive["short"]
    short = not holds(own, drive["heaviest"] + demand)
    by_choice = code & RELOADS and drive["heaviest"] > 0
    if by_choice or (short and worth_restocking(chance, leg, via_base, round_trip)):
        leg, drive["heaviest"], now["unloaded"], short = via_base, 0.0, 0.0, False
        drive["reloads"] += 1
    drive["short"] = short
    drive["heaviest"] += demand
    now["unloaded"] += chance * demand * (not short)
    now["excess"] += 0.0 if holds(own, demand) else forbidden(data)
    return leg, round_trip * short


@inline
def _drive_home(data: SortieData, truck: int, scratch: Scratch) -> None:
    drive, own = scratch.drive[0], data.shared.vehicles[truck]
    drive["clock"] += drive["stay"] + _expected_leg(data, truck, own["base"], scratch)
    leg = data.shared.driving[drive["at"], own["base"]] * own["pace"]
    drive["worst"] += drive["worst_stay"] + leg
    drive["legs"] += drive["at"] != own["base"]
    drive["ran_short"] |= drive["short"]
    drive["at"], drive["stay"], drive["worst_stay"] = own["base"], 0.0, 0.0


@inline
def _land(
    data: SortieData, truck: int, now: Record, scratch: Scratch
) -> tuple[float, float, float]:
    """When the truck leaves, when the last drone is over the meeting place, and the longest swap."""
    shared, drive = data.shared, scratch.drive[0]
    longest, spare, swap, meet = 0.0, math.inf, 0.0, drive["at"]
    for flyer in range(1, data.rider_counts[truck] + 1):
        if scratch.over[flyer] >= 0:
            drone = shared.vehicles[data.riders[truck, flyer]]
            flown = scratch.flown[flyer] + shared.flying[scratch.over[flyer], meet]
            flown = flown * drone["pace"] + data.takeoff_time
            now["excess"] += max(0.0, flown - drone["trip_limit"])
            now["excess"] += max(0.0, drive["worst"] - drone["trip_limit"])
            longest, spare = max(longest, flown), min(spare, drone["endurance"] - drive["worst"])
            swap = max(swap, drone["turnaround"])
            scratch.flown[flyer], scratch.over[flyer] = 0.0, -1
    # A truck waits for its drones when it first comes to the meeting place.
    at_base = meet == shared.vehicles[truck]["base"]
    if (
        drive["ran_short"]
        or (drive["legs"] and meet == now["at"])
        or (drive["reloads"] and at_base)
    ):
        now["excess"] += forbidden(data)
    takeoff = takeoff_moment(now["swapped"], now["free"], spare if drive["legs"] else math.inf)
    return max(now["free"], takeoff), takeoff + longest, swap


@inline
def _conclude(
    data: SortieData, drive: Record, leaves: float, landed: float, swap: float, now: Record
) -> None:
    arrives, since = leaves + drive["clock"], leaves - data.shared.now
    now["waited"] += drive["waited"] + drive["weight"] * since
    earlier = drive["intact"] * now["delivered"]
    now["delivered"] = drive["delivered"] + (1 - drive["intact"]) * since + earlier
    now["at"], now["free"] = drive["at"], max(arrives, landed)
    if drive["flies"]:
        now["swapped"] = (now["free"] if drive["legs"] else landed) + swap
    else:
        now["swapped"] = max(now["swapped"], arrives)
    if drive["stay"] > 0:  # a wait for the drones is hidden in the unloading, if there is any
        unloaded = arrives + drive["stay"] / drive["chance"]
        now["free"] += drive["chance"] * max(0.0, unloaded - now["free"])


@inline
def _next_driven(stops: Ints, position: int, base: int) -> tuple[int, int]:
    """The truck's next stop from that position on, and the position after it."""
    while position < len(stops) and flyer_of(stops[position]):
        position += 1
    return village_of(stops[position]) if position < len(stops) else base, position + 1


@inline
def _serve_finds(
    data: SortieData, truck: int, stops: Ints, first: int, end: int, now: Record
) -> None:
    shared, delay = data.shared, 0.0
    own, driving, a = shared.vehicles[truck], shared.driving, now["at"]
    b, after_b = _next_driven(stops, end, own["base"])
    c, after_c = _next_driven(stops, after_b, own["base"])
    d, _ = _next_driven(stops, after_c, own["base"])
    ab, bc, cd = driving[a, b], driving[b, c], driving[c, d]
    for position in range(first, end):
        stop = village_of(stops[position])
        chance = data.found[stop]
        if may_be_driven(stops[position]) or chance == 0:
            continue
        way = driving[a, stop]
        detour = way + driving[stop, b] - ab
        second = driving[b, stop] + driving[stop, c] - bc
        third = driving[c, stop] + driving[stop, d] - cd
        if second < detour:
            way, detour = ab + driving[b, stop], second
        if third < detour:
            way, detour = ab + bc + driving[c, stop], third
        arrives = now["free"] + delay + way * own["pace"] - shared.now
        now["waited"] += shared.weight[stop] * arrives
        now["delivered"] += chance * (arrives + shared.service[stop] - now["delivered"])
        now["unloaded"] += chance * shared.demand[stop]
        delay += chance * (max(0.0, detour) * own["pace"] + shared.service[stop])
    now["free"] += delay
    now["swapped"] += delay
