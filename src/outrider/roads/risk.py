"""Marks a road graph with the blockages to expect on each km of it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from outrider.basics.numbers import Floats, Ints
from outrider.roads.graph import GONE, RoadGraph, Stretches
from outrider.roads.map_links import LONGEST_RISKY_SEGMENT_KM
from outrider.roads.reopening import chains

_KM_PER_CHANCE = 0.5  # the length of road for which the chance of an area holds
_SUREST = 0.999


class AtRisk(NamedTuple):
    """Stretches of road, and the chance that they are blocked, for all of them or by segment.

    The chance holds for each joined piece of them, or for each `_KM_PER_CHANCE` of a longer one. If they
    are one line that `is_whole`, it holds for all of that.
    """

    stretches: Stretches
    chance: float | Floats
    is_whole: bool = False


def with_risk(graph: RoadGraph, risks: Sequence[AtRisk]) -> RoadGraph:
    """Return the graph with its `risk`, and with short segments where it has any.

    Where several risks overlap, the greatest holds.
    """
    graph, runs = graph.cut_round([risk.stretches for risk in risks])
    per_km = np.zeros(len(graph.ends))
    for (_, chance, is_whole), (firsts, ends) in zip(risks, runs, strict=True):
        counts = np.maximum(0, ends - firsts)
        segments, once = np.unique(_runs(firsts, counts), return_index=True)
        if not len(segments):
            continue
        chances = np.broadcast_to(chance, counts.shape).repeat(counts)[once]
        km = graph.km[segments].sum() if is_whole else _km_for_the_chance(graph, segments)
        rates = -np.log1p(-np.minimum(chances, _SUREST)) / np.maximum(km, 1e-6)
        per_km[segments] = np.maximum(per_km[segments], rates)
    if not per_km[~graph.has(GONE)].any():
        return graph
    pieces = short_pieces(
        graph, np.flatnonzero((per_km > 0) & (graph.km > LONGEST_RISKY_SEGMENT_KM))
    )
    return replace(graph, risk=per_km).split(pieces.segments, pieces.starts)[0]


def short_pieces(graph: RoadGraph, segments: Ints) -> Stretches:
    """Return these segments in equal pieces that are short enough to be at risk as a whole."""
    parts = np.ceil(graph.km[segments] / LONGEST_RISKY_SEGMENT_KM).astype(np.int64)
    numbers, counts = _runs(np.zeros_like(parts), parts), parts.repeat(parts)
    return Stretches(segments.repeat(parts), numbers / counts, (numbers + 1) / counts)


def _runs(firsts: Ints, counts: Ints) -> Ints:
    """Return so many numbers from each of the `firsts` on, one run after another."""
    return np.asarray(
        np.arange(counts.sum()) + (firsts - (np.cumsum(counts) - counts)).repeat(counts)
    )


def _km_for_the_chance(graph: RoadGraph, segments: Ints) -> Floats:
    """Return the length of the joined piece that each of these segments lies in, up to the limit."""
    points, ends = np.unique(graph.ends[segments], return_inverse=True)
    pieces = chains(ends.reshape(-1, 2), np.ones(len(points), np.bool_))
    return np.minimum(np.bincount(pieces, graph.km[segments])[pieces], _KM_PER_CHANCE)
