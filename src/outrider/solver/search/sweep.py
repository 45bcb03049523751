"""A first share-out, by Gillett and Miller's sweep: a sector for each vehicle, wider if it is fast."""

import numpy as np

from outrider.basics.numbers import Flags, Floats, Ints
from outrider.model.vehicle_type import VehicleType
from outrider.solver.request import Request, types_of

_RESERVED_COUNTS_AS = 2  # villages, since those that need a truck lie all over the map
_LANDMARKS = 8


def sweep(request: Request, random: np.random.Generator) -> Ints:
    """A vehicle for each of the request's stops, from the nearest base that has one for it."""
    types, stops = types_of(request), np.array(request.stops)
    # Where trucks are alone, what a drone could do must make no difference.
    drones = not all(vehicle.delivers for vehicle in types)
    for_trucks = np.isin(stops, list(request.truck_stops) if drones else [])
    away = np.array([types[0].network.times[vehicle.base, stops] for vehicle in types])
    away[np.outer([not vehicle.delivers for vehicle in types], for_trucks)] = np.inf
    bases = np.array([vehicle.base for vehicle in types])
    nearest, vehicles = bases[away.argmin(axis=0)], np.empty(len(stops), dtype=np.int64)
    for base in np.unique(nearest):
        own, near = np.flatnonzero(bases == base), nearest == base
        vehicles[near] = own[
            _sectors([types[n] for n in own], stops[near], for_trucks[near], random)
        ]
    return vehicles


def _sectors(
    types: list[VehicleType], stops: Ints, for_trucks: Flags, random: np.random.Generator
) -> Ints:
    bearings = _bearings(types[0].network.times, types[0].base, stops)
    order = np.roll(np.argsort(bearings, kind="stable"), random.integers(len(stops)))
    speeds = np.array([_speed(vehicle, stops) for vehicle in types])
    delivers = np.array([vehicle.delivers for vehicle in types])
    reserved = for_trucks[order]

    vehicles = np.empty(len(stops), dtype=np.int64)
    vehicles[order[reserved]] = _deal(int(reserved.sum()), delivers * 1.0, random)
    # Trucks that have villages of their own take a smaller share of the others.
    shares = speeds / speeds.sum() * len(stops)
    taken = _RESERVED_COUNTS_AS * reserved.sum() / max(1, delivers.sum())
    shares[delivers] = np.maximum(0, shares[delivers] - taken)
    vehicles[order[~reserved]] = _deal(int((~reserved).sum()), shares + 1e-9, random)
    return vehicles


def _speed(vehicle: VehicleType, stops: Ints) -> float:
    mean_leg = float(vehicle.network.times[vehicle.base, stops].mean()) * vehicle.pace
    return 1 / max(mean_leg, 1e-100)


def _deal(count: int, shares: Floats, random: np.random.Generator) -> Ints:
    if count == 0:
        return np.empty(0, dtype=np.int64)
    vehicles = random.permutation(len(shares))
    borders = np.cumsum(shares[vehicles]) / shares.sum()
    return vehicles[np.searchsorted(borders, (np.arange(count) + 0.5) / count)]


def _bearings(times: Floats, base: int, stops: Ints) -> Floats:
    """Angles around the base, in a map drawn by landmark multidimensional scaling of the times."""
    landmarks = [base]
    for _ in range(_LANDMARKS):
        landmarks.append(int(stops[times[landmarks][:, stops].min(axis=0).argmax()]))
    squares = times[landmarks][:, landmarks] ** 2
    squares = (squares + squares.T) / 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    spreads, axes = np.linalg.eigh(-centred / 2)
    axes = axes[:, -2:] / np.sqrt(np.maximum(spreads[-2:], 1e-100))
    x, y = axes.T @ (squares[:, :1] - times[landmarks][:, stops] ** 2)
    # Rounded, so that the last digits of the linear algebra library decide nothing.
    return np.asarray(np.round(np.arctan2(y, x), 6))
