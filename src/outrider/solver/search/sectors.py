"""A first share-out: sectors around the depot, each as large as its vehicle is fast."""

import numpy as np

from outrider.model.fleet import Kind
from outrider.model.numbers import Floats, Ints
from outrider.model.problem import DEPOT
from outrider.solver.request import Request


def sector_vehicles(request: Request, random: np.random.Generator) -> Ints:
    """A vehicle for each of the request's stops."""
    problem, stops = request.problem, np.array(request.stops)
    bearings = _bearings(problem.network_of(request.starts[0].kind).times, stops)
    order = np.roll(np.argsort(bearings, kind="stable"), random.integers(len(stops)))
    speeds = np.array([_speed(request, start.kind, stops) for start in request.starts])
    for_trucks = np.isin(stops[order], list(request.truck_stops))
    is_truck = np.array([start.kind == "truck" for start in request.starts])

    vehicles = np.empty(len(stops), dtype=np.int64)
    vehicles[order[for_trucks]] = _deal(int(for_trucks.sum()), is_truck * 1.0, random)
    # Trucks that have villages of their own take a smaller share of the others.
    shares = speeds / speeds.sum() * len(stops)
    shares[is_truck] = np.maximum(
        0, shares[is_truck] - 2 * for_trucks.sum() / max(1, is_truck.sum())
    )
    vehicles[order[~for_trucks]] = _deal(int((~for_trucks).sum()), shares + 1e-9, random)
    return vehicles


def _speed(request: Request, kind: Kind, stops: Ints) -> float:
    problem = request.problem
    network = problem.network_of(kind)
    pace = problem.pace(kind)
    return 1 / max(float(network.times[DEPOT, stops].mean()) * pace, 1e-100)


def _deal(count: int, shares: Floats, random: np.random.Generator) -> Ints:
    if count == 0:
        return np.empty(0, dtype=np.int64)
    vehicles = random.permutation(len(shares))
    borders = np.cumsum(shares[vehicles]) / shares.sum()
    return vehicles[np.searchsorted(borders, (np.arange(count) + 0.5) / count)]


def _bearings(times: Floats, stops: Ints) -> Floats:
    """Angles around the depot in a flat map drawn from the times to a few far-flung villages."""
    landmarks = [DEPOT]
    for _ in range(8):
        landmarks.append(int(stops[times[landmarks][:, stops].min(axis=0).argmax()]))
    squares = times[landmarks][:, landmarks] ** 2
    squares = (squares + squares.T) / 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    spreads, axes = np.linalg.eigh(-centred / 2)
    axes = axes[:, -2:] / np.sqrt(np.maximum(spreads[-2:], 1e-100))
    x, y = axes.T @ (squares[:, :1] - times[landmarks][:, stops] ** 2)
    # Rounded, so that the last digits of the linear algebra library decide nothing.
    return np.asarray(np.round(np.arctan2(y, x), 6))
