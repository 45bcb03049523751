"""A plan: a list of stops for each vehicle, in which each stop is one number.

The trucks' routes hold every open village. The route of a drone with a base holds some of the
unseen ones again, so that a truck can skip those that prove intact. A vehicle's base among its
stops is a reload or a battery swap by choice; the rollout adds those that are forced.

A carried drone's own list is empty. Its villages stand in its truck's route, marked with the drone.
That route is a row of *stages*, at whose ends the truck and its drones are together: the
"operations" of Agatz, Bouman and Schmidt. A stop with no marks is just its place, and is a stage of
its own. So a plain tour is a route too.

A stretch of road that is worth checking stands in a drone's route as a village does. It may also be in none.

Where a demand may be split, several stops can name one village. Each then has the number of its
*portion*, which says how much the truck brings in as many visits as that takes. A stop with no
portion brings all that the village needs.
"""

from collections.abc import Iterable, Iterator, Sequence

from outrider.jit import jitable

Route = list[int]
Plan = list[Route]

# The marks on a stop.
PASSES = 1 << 16  # on a truck's stop: it drives on, and does not meet its drones here
LANDS = 1 << 17  # on a drone's stop: the drone then lands at the truck's latest stop
ON_THE_WAY = 1 << 18  # on a drone's stop: the truck goes there too, unless it hears in time
ROAD = 1 << 15  # on a carried drone's stop: it checks a road there. No truck takes that over
_PLACE, _FLYER_SHIFT, _PORTION_SHIFT = ROAD - 1, 19, 32
_MARKS = (1 << _PORTION_SHIFT) - PASSES


@jitable
def place_of(stop: int) -> int:
    """Return the stop's position in `problem.places`."""
    return stop & _PLACE


@jitable
def flyer_of(stop: int) -> int:
    """Return which of the truck's drones looks at the stop, counting from 1, or 0 if none does."""
    return (stop & _MARKS) >> _FLYER_SHIFT


@jitable
def unmarked(stop: int) -> int:
    """Return the stop as one that the truck makes by itself, with the same place and portion."""
    return stop & ~_MARKS


@jitable
def portion_of(stop: int) -> int:
    """Return the number of the stop's portion, counting from 1, or 0 if it has none."""
    return stop >> _PORTION_SHIFT


def numbered(stop: int, portion: int) -> int:
    """Return the stop with this number as its portion, in the place of any that it has."""
    return stop & (_MARKS | ROAD | _PLACE) | portion << _PORTION_SHIFT


def without_portion(stop: int) -> int:
    """Return the stop with no portion."""
    return numbered(stop, 0)


@jitable
def flown(place: int, flyer: int) -> int:
    """Return the stop at `place` for that drone of the truck, or for the truck if `flyer` is 0."""
    return place | flyer << _FLYER_SHIFT


@jitable
def is_driven(stop: int) -> bool:
    """Return whether the stop lies on the truck's way to the end of its stage."""
    return flyer_of(stop) == 0 or stop & ON_THE_WAY != 0


@jitable
def ends_stage(stop: int) -> bool:
    """Return whether the truck and its drones meet after this stop."""
    return stop & LANDS != 0 if flyer_of(stop) else stop & PASSES == 0


def stages(route: Sequence[int]) -> Iterator[Route]:
    """Yield the route's stages. The last leads to the base, which is not listed, and may be empty."""
    stage: Route = []
    for stop in route:
        stage.append(stop)
        if ends_stage(stop):
            yield stage
            stage = []
    yield stage


def has_marks(route: Sequence[int]) -> bool:
    """Return whether a drone has a part in the route."""
    return max(route, default=0) > _PLACE and any(stop & _MARKS for stop in route)


def service_order(route: Sequence[int]) -> Route:
    """Return the stops, with no marks, that the truck would make if everything were damaged.

    After a meeting, it serves what its drones have found, the latest find first.
    """
    if not has_marks(route):
        return list(route)
    tour: Route = []
    for stage in stages(route):
        tour += for_the_truck(stop for stop in stage if is_driven(stop))
        tour += for_the_truck(stop for stop in reversed(stage) if not is_driven(stop))
    return tour


def for_the_truck(stops: Iterable[int]) -> Route:
    """Return the stops as the truck would make them by itself, which leaves out the checks of roads."""
    return [unmarked(stop) for stop in stops if not stop & ROAD]
