"""Random changes to a plan with sorties. Each begins at one village, and most pair it with a near one."""

from typing import NamedTuple

from outrider.basics.numbers import Ints
from outrider.jit import by_reference, inline, integer, subroutine
from outrider.jit.random_numbers import RandomState, one_in, random_below
from outrider.policies.adaptive.arrays import Routes
from outrider.policies.adaptive.carried.arrays import (
    FLAGS,
    MEETS,
    ON_THE_WAY,
    RELOADS,
    flyer_of,
    stop_of,
    village_of,
)

# The upper ends of their shares, out of 100. The rest change a flag.
_RELOCATE, _SWAP, _TWO_OPT, _OR_OPT, _RECAST = 38, 48, 64, 76, 88
_LONGEST_STRING, _LONGEST_RECAST, _AT_AN_END_ONE_IN = 14, 5, 12


@by_reference
class MoveData(NamedTuple):
    random: RandomState
    movable: Ints  # the villages at which a move may begin
    near: Ints  # by place: the nearest villages of the plan
    routed: Ints
    flyers: Ints  # by vehicle: itself, and the drones that it carries
    loads: bool
    apart: bool  # whether each village stays with its vehicle
    vehicle_of: Ints  # by place, as is the next
    position_of: Ints
    string: Ints  # room for the stops that are moved


@inline
def _chance(work: MoveData, times: int) -> bool:
    return one_in(work.random, integer(times))


@inline
def _below(work: MoveData, limit: int) -> int:
    return random_below(work.random, integer(limit))


@subroutine
def _cut(plan: Routes, vehicle: int, first: int, count: int, string: Ints) -> None:
    stops = plan.stops[vehicle]
    for n in range(count):
        string[n] = stops[first + n]
    plan.sizes[vehicle] -= count
    for position in range(first, plan.sizes[vehicle]):
        stops[position] = stops[position + count]


@subroutine
def _paste(plan: Routes, vehicle: int, first: int, count: int, string: Ints, flyers: int) -> None:
    """Where the vehicle lacks such a drone, it takes the village with another, or by itself."""
    stops = plan.stops[vehicle]
    for position in range(plan.sizes[vehicle] - 1, first - 1, -1):
        stops[position + count] = stops[position]
    for n in range(count):
        stop = string[n]
        stops[first + n] = stop_of(village_of(stop), min(flyer_of(stop), flyers - 1), stop & FLAGS)
    plan.sizes[vehicle] += count


@subroutine
def _reverse(stops: Ints, first: int, last: int, flyer: int) -> None:
    """With a `flyer` of 0 or more, only its own stops change places."""
    while first < last:
        if flyer >= 0 and flyer_of(stops[first]) != flyer:
            first += 1
        elif flyer >= 0 and flyer_of(stops[last]) != flyer:
            last -= 1
        else:
            kept = (stops[first] ^ stops[last]) & FLAGS if flyer >= 0 else 0
            stops[first], stops[last] = stops[last] ^ kept, stops[first] ^ kept
            first, last = first + 1, last - 1


@inline
def _relocate(plan: Routes, work: MoveData, a: int, i: int, b: int, j: int) -> None:
    """Beside the stop at `j`, mostly by whoever takes that."""
    beside = plan.stops[b, j] if j < plan.sizes[b] else 0
    j += _below(work, 2) if j < plan.sizes[b] else 0
    _cut(plan, a, i, integer(1), work.string)
    stop, j = work.string[0], j - (a == b and i < j)
    if stop & MEETS and i > 0 and not _chance(work, 4):
        plan.stops[a, i - 1] |= MEETS
    flyer = _below(work, work.flyers[b]) if _chance(work, 2) else flyer_of(beside)
    if flyer != flyer_of(beside) and _chance(work, 2):
        j = min(max(j + _below(work, 9) - 4, 0), plan.sizes[b])
    flags = MEETS if _chance(work, 5) else 0
    optional = ON_THE_WAY if flyer and _chance(work, 4) else 0
    if j > 0 and plan.stops[b, j - 1] & MEETS and _chance(work, 2):
        plan.stops[b, j - 1] &= ~MEETS
        flags = MEETS
    work.string[0] = stop_of(village_of(stop), flyer, flags | optional)
    _paste(plan, b, j, integer(1), work.string, work.flyers[b])


@inline
def _swap(plan: Routes, a: int, i: int, b: int, j: int) -> None:
    one, other = plan.stops[a, i], plan.stops[b, j]
    plan.stops[a, i] = stop_of(village_of(other), flyer_of(one), one & FLAGS)
    plan.stops[b, j] = stop_of(village_of(one), flyer_of(other), other & FLAGS)


@inline
def _swap_tails(plan: Routes, work: MoveData, a: int, i: int, b: int, j: int) -> None:
    own, other = plan.sizes[a] - i, plan.sizes[b] - j
    _cut(plan, a, i, own, work.string)
    _cut(plan, b, j, other, work.string[own:])
    _paste(plan, b, j, own, work.string, work.flyers[b])
    _paste(plan, a, i, other, work.string[own:], work.flyers[a])


@inline
def _or_opt(plan: Routes, work: MoveData, a: int, i: int, b: int, j: int) -> None:
    """A string that begins or ends at `i`, with that end next to the stop at `j`."""
    count, forwards, after = 2 + _below(work, _LONGEST_STRING), _chance(work, 2), _chance(work, 2)
    count = min(count, plan.sizes[a] - i if forwards else i + 1)
    first, j = i if forwards else i + 1 - count, min(j + after, plan.sizes[b])
    if a == b and first < j < first + count:
        return
    _cut(plan, a, first, count, work.string)
    if forwards != after:
        _reverse(work.string, integer(0), count - 1, integer(-1))
    _paste(plan, b, j - count * (a == b and j > first), count, work.string, work.flyers[b])


@inline
def _recast(plan: Routes, work: MoveData, a: int, i: int) -> None:
    """Another flyer, or the truck, takes a few stops in a row."""
    stops, flyer = plan.stops[a], _below(work, work.flyers[a])
    count = 1 if _chance(work, 2) else 1 + _below(work, _LONGEST_RECAST)
    end, flags = min(i + count, plan.sizes[a]), MEETS if not flyer and _chance(work, 2) else 0
    flags |= ON_THE_WAY if flyer and _chance(work, 3) else 0
    for position in range(i, end):
        stops[position] = stop_of(village_of(stops[position]), flyer, flags)
    if flyer and _chance(work, 2):  # a sortie of their own
        if i > 0:
            stops[i - 1] |= MEETS
        stops[min(end - _below(work, 2), plan.sizes[a] - 1)] |= MEETS


@inline
def _flag(plan: Routes, work: MoveData, a: int, i: int) -> None:
    """Set or clear a meeting or a reload, or move it."""
    reloads = work.flyers[a] == 1 or (work.loads and _chance(work, 2))
    flag, stops = RELOADS if reloads else MEETS, plan.stops[a]
    flag = ON_THE_WAY if flyer_of(stops[i]) and not work.loads and _chance(work, 2) else flag
    stops[i] ^= flag
    j = i + _below(work, 7) - 3
    if j != i and 0 <= j < plan.sizes[a] and _chance(work, 2):
        stops[j] = stops[j] & ~flag | ~stops[i] & flag


@subroutine
def random_move(plan: Routes, work: MoveData) -> tuple[int, int]:
    """Returns the vehicles whose routes it may have changed."""
    village = work.movable[_below(work, len(work.movable))]
    a, i, kind = work.vehicle_of[village], work.position_of[village], _below(work, 100)
    if kind >= _OR_OPT:
        if kind < _RECAST:
            _recast(plan, work, a, i)
        else:
            _flag(plan, work, a, i)
        return a, a
    if not work.near.shape[1] or _chance(work, _AT_AN_END_ONE_IN):
        b = a if _chance(work, 2) else work.routed[_below(work, len(work.routed))]
        j = 0 if _chance(work, 2) else plan.sizes[b]
    else:
        other = work.near[village, _below(work, 1 + _below(work, work.near.shape[1]))]
        b, j = work.vehicle_of[other], work.position_of[other]
    if work.apart and a != b:
        b, j = a, min(max(i + _below(work, 9) - 4, 0), plan.sizes[a])
    if kind < _RELOCATE:
        _relocate(plan, work, a, i, b, j)
    elif kind < _SWAP:
        if j < plan.sizes[b]:
            _swap(plan, a, i, b, j)
    elif kind >= _TWO_OPT:
        _or_opt(plan, work, a, i, b, j)
    elif a != b:
        _swap_tails(plan, work, a, i + 1, b, j)
    else:
        first, last = (min(i, j) + 1, max(i, j)) if _chance(work, 2) else (min(i, j), max(i, j) - 1)
        flyer = flyer_of(plan.stops[a, i]) if _chance(work, 2) else -1
        _reverse(plan.stops[a], first, min(last, plan.sizes[a] - 1), integer(flyer))
    return a, b
