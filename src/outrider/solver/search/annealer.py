"""One line of the search: a plan, and the cooling that improves it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from outrider.solver.request import Tours
from outrider.solver.search.exchange import Chain, exchange_legs
from outrider.solver.search.layout import Layout
from outrider.solver.search.links import load
from outrider.solver.search.rewire import ALONG, DRAFT, END, MOST_CUTS, Loom
from outrider.solver.search.ruin import (
    LONG_LEGS,
    MOST_REMOVED,
    Workbench,
    complete,
    ruin_and_recreate,
)
from outrider.solver.search.sectors import sector_vehicles
from outrider.solver.search.state import NOWHERE

_EXCHANGE_STEPS = 50  # for each round of ruin and recreate
_EXCHANGE_HEAT = 0.3  # as a share of its temperature
_THRIFT = 0.05


class Cooling(NamedTuple):
    """First and last temperature, in mean legs, and sharpness: the makespan over the softness.

    With no sharpness, the makespan is held and the total time is lowered.
    """

    heat: tuple[float, float]
    sharpness: tuple[float, float] | None


class NoRoomError(Exception):
    """The drones need more sorties than the layout has."""


class Annealer:
    """The higher its `focus`, the more a line cares for the longest route alone."""

    def __init__(self, layout: Layout, seed: np.random.SeedSequence, focus: float):
        self._layout, self._focus = layout, focus
        random = np.random.default_rng(seed)
        self._search = layout.new_search(int(random.integers(1 << 62)))
        routes, nodes = len(layout.routes), len(layout.nodes)
        self._bench = Workbench(
            layout.near,
            np.zeros(MOST_REMOVED, dtype=np.int64),
            np.zeros(MOST_REMOVED, dtype=np.int64),
            np.zeros(MOST_REMOVED, dtype=np.int64),
            np.zeros(min(LONG_LEGS, layout.size), dtype=np.int64),
            np.zeros(routes, dtype=np.int64),
            np.full(routes, NOWHERE, dtype=np.int64),
            np.full(routes, np.inf),
            0.8 if layout.size < 40 else 0.2,
        )
        self._loom = Loom(
            np.zeros(nodes, ALONG),
            np.zeros(2 * MOST_CUTS, END),
            np.zeros(MOST_CUTS + 1, dtype=np.int64),
            np.zeros((2 * MOST_CUTS, 2), dtype=np.int64),
            np.zeros(MOST_CUTS, DRAFT),
            np.zeros(nodes, dtype=np.int32),
        )
        self._chain = Chain(
            layout.candidates, np.zeros(MOST_CUTS), np.zeros(MOST_CUTS, dtype=np.int64)
        )
        self._construct(random, layout.request.warm_start)

    def _construct(self, random: np.random.Generator, warm_start: Tours | None) -> None:
        layout, search = self._layout, self._search
        load(search, layout.successors(warm_start) if warm_start else search.best_next)
        missing = random.permutation(np.flatnonzero(search.nodes["route"] == NOWHERE))
        if 2 * len(missing) > layout.size:
            preferred = sector_vehicles(layout.request, random)[missing]
        else:
            preferred = np.full(len(missing), NOWHERE)
        self._aim(20)
        search.control["reference"] = search.vehicles["finish"].max()
        search.control["gain"] = search.control["softness"]
        search.vehicles["weighed_at"] = -1
        if complete(search, self._bench, missing, preferred) < len(missing):
            raise NoRoomError
        self._aim(20)
        ruin_and_recreate(search, self._bench, 0, 0.0)

    @property
    def score(self) -> tuple[float, float]:
        """The best plan's makespan and total time, counted from the earliest start."""
        control = self._search.control[0]
        return float(control["best_makespan"]), float(control["best_total"])

    @property
    def tours(self) -> Tours:
        return self._layout.tours(self._search.best_next)

    def adopt(self, other: "Annealer") -> None:
        """Go on from the best plan of another line."""
        self._search.best_next[:] = other._search.best_next
        self._search.control["best_makespan"], self._search.control["best_total"] = other.score

    def anneal(self, cooling: Cooling, done: Callable[[int], float], batch: int) -> None:
        """Cool from the best plan so far. `done(rounds)` says which share of the work is over."""
        search = self._search
        load(search, search.best_next)
        rounds = 0
        while (share := done(rounds)) < 1:
            if cooling.sharpness:
                self._aim(_between(*cooling.sharpness, share))
            else:
                search.control["balance"], search.control["thrift"] = 0, 1
                search.control["cap"] = self.score[0] * (1 + 1e-12)
            temperature = self._mean_leg() * _between(*cooling.heat, share)
            ruin_and_recreate(search, self._bench, batch, temperature)
            exchange_legs(
                search,
                self._loom,
                self._chain,
                batch * _EXCHANGE_STEPS,
                temperature * _EXCHANGE_HEAT,
            )
            rounds += batch

    def _aim(self, sharpness: float) -> None:
        control, vehicles = self._search.control, self._search.vehicles
        control["softness"] = max(vehicles["finish"].max(), 1e-100) / (sharpness * self._focus)
        thrift = _THRIFT / self._focus
        control["balance"], control["thrift"] = (1 - thrift) * len(vehicles), thrift

    def _mean_leg(self) -> float:
        """Of the legs between villages: those from and to the depot can be far longer."""
        nodes = self._search.nodes[: self._layout.size]
        legs = nodes["leg"] * self._search.routes["pace"][nodes["route"]]
        inner = legs[nodes["next"] < self._layout.size]
        return float(inner.mean() if len(inner) > 10 else legs.mean())


def _between(first: float, last: float, share: float) -> float:
    return first * math.pow(last / first, share)
