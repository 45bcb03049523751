"""Begins the annealing runs, and keeps room in them for as many trips as each vehicle needs."""

import numpy as np

from outrider.basics.numbers import Ints
from outrider.model.vehicles.trips import Tours, trips_of
from outrider.solver.request import Request, types_of
from outrider.solver.search.annealer import Annealer, NoRoomError
from outrider.solver.search.layout import Layout
from outrider.solver.settings import Deadline

_SPARE_TRIPS = 2  # beyond those in use. More would slow every round.


def first_runs(request: Request, seed: int, count: int, deadline: Deadline) -> list[Annealer]:
    """Return `count` new runs, on a layout with room for the trips that each vehicle needs.

    If the deadline passes there may be fewer runs, but there is always one.
    """
    limited = np.array([vehicle.limited for vehicle in types_of(request)])
    warm = [request.warm_start] if request.warm_start else []
    trips = _most_used(request, warm) + _SPARE_TRIPS * limited
    while True:
        layout, runs = Layout(request, trips.tolist()), list[Annealer]()
        full = np.zeros_like(limited)
        try:
            while len(runs) < count and not (runs and deadline.passed) and not full.any():
                run_seed = np.random.SeedSequence([seed, len(runs)])
                runs.append(Annealer(layout, run_seed))
                if len(runs) == 1 and limited.any() and not deadline.passed:
                    full = limited & (_most_used(request, [runs[0].tours]) == trips)
        except NoRoomError:
            full = limited
        if not full.any():
            return runs
        trips[full] *= 2


def resize_layout(runs: list[Annealer]) -> None:
    """Resize the runs' layout, between two coolings, to the trips that their plans use.

    A vehicle that has used every trip gets twice as many, and the others keep a few to spare.
    """
    layout, plans = runs[0].layout, [run.tours for run in runs]
    used = _most_used(layout.request, plans)
    wanted = np.where(used == layout.most_trips, 2 * used, used + _SPARE_TRIPS)
    trips = np.where([vehicle.limited for vehicle in types_of(layout.request)], wanted, 1).tolist()
    if tuple(trips) != layout.most_trips:
        layout = Layout(layout.request, trips)
        for run, plan in zip(runs, plans, strict=True):
            run.start(layout, plan)


def _most_used(request: Request, plans: list[Tours]) -> Ints:
    """Return the most trips that each vehicle makes in any of `plans`, or 1 if there are none."""
    return np.array(
        [
            max((len(trips_of(vehicle, plan[number])) for plan in plans), default=1)
            for number, vehicle in enumerate(types_of(request))
        ]
    )
