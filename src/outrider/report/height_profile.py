"""A sortie seen from the side, as the parts of an SVG drawing."""

import math
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Floats
from outrider.flight.sortie import Sortie
from outrider.model.problem import Problem
from outrider.report.people_reached import round_step

WIDTH, HEIGHT = 640, 150


class Profile(NamedTuple):
    """The parts of a sortie's side view, with positions in the units of the drawing.

    `flight` and `ground` are SVG paths, and `distances` and `heights` are the axes' labelled ticks.
    With no terrain, `ground` is empty and `return_height` is None.
    """

    flight: str
    ground: str
    return_height: float | None
    villages: list[tuple[float, float, str]]
    distances: list[tuple[float, str]]
    heights: list[tuple[float, str]]
    width: int = WIDTH
    height: int = HEIGHT


def profile_of(problem: Problem, sortie: Sortie) -> Profile:
    """Return the side view of a sortie: its height and the ground's, against the distance."""
    samples, terrain, launch = sortie.samples, sortie.airspace.terrain, sortie.launch_height
    km, length = samples.metres / 1000, max(sortie.metres / 1000, 0.1)
    ground = terrain.at(terrain.high, samples.points) if terrain else np.zeros(len(km))
    returns_at = None if sortie.return_height is None else launch + sortie.return_height
    lowest = min(launch, sortie.landing_height, ground.min())
    highest = max(samples.heights.max(), returns_at or -math.inf)
    step = round_step(1.5 * (highest - lowest))
    bottom, top = step * math.floor(lowest / step), step * (math.floor(highest / step) + 1)

    def across(values: Floats) -> list[float]:
        return [round(WIDTH * distance / length, 1) for distance in values.tolist()]

    def down(values: Floats) -> list[float]:
        return [round(HEIGHT * (top - height) / (top - bottom), 1) for height in values.tolist()]

    def path(x: Floats, y: Floats) -> str:
        return "M" + " ".join(f"{a},{b}" for a, b in zip(across(x), down(y), strict=True))

    at, over = km[samples.of_waypoints], list(sortie.at_stops[1:-1])
    names = [problem.ids[stop] for stop in sortie.stops[1:-1]]
    marks, levels = np.arange(0, length, round_step(length)), np.arange(bottom, top + 1, step)
    return Profile(
        path(np.r_[0, at, at[-1]], np.r_[launch, sortie.heights, sortie.landing_height]),
        f"{path(km, ground)}V{HEIGHT}H0Z" if terrain else "",
        None if returns_at is None else down(np.array([returns_at]))[0],
        list(zip(across(at[over]), down(sortie.heights[over]), names, strict=True)),
        list(zip(across(marks), (f"{mark:g} km" for mark in marks), strict=True)),
        list(zip(down(levels), (f"{level:,g} m" for level in levels), strict=True)),
    )
