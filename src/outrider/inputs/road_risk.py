"""Reads where roads may be blocked, and finds the stretches of road that each shape means."""

from pathlib import Path
from typing import NamedTuple

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats
from outrider.formats.features import Feature, Layer
from outrider.formats.files import warn, warn_of
from outrider.inputs.hazard_areas import reason_not_hit, stated_chances
from outrider.inputs.layers import Role
from outrider.inputs.roads.closures import CLOSED, matches_of
from outrider.options.table import option
from outrider.roads.graph import RoadGraph, Stretches
from outrider.roads.nearest import SegmentIndex
from outrider.roads.risk import AtRisk

ROAD_RISK = Role("road-risk", kinds=CLOSED.kinds)
USUAL_CHANCE = 0.3


class Feared(NamedTuple):
    """A shape in which roads may be blocked, and the chance of that."""

    feature: Feature
    chance: float


def feared_in(path: Path, layer: Layer) -> list[Feared]:
    """Return the layer's shapes with their chances. Those marked as not hit are left out with a warning."""
    marks = [
        "it has no geometry" if not feature.parts else reason_not_hit(feature)
        for feature in layer.features
    ]
    marked = list(zip(layer.features, marks, strict=True))
    left_out = [f"{feature.label}: {mark}" for feature, mark in marked if mark]
    warn_of(path, left_out, "These put no road at risk: {names}.", 3)
    if not (features := [feature for feature, mark in marked if not mark]):
        raise InputError(
            "It holds no point, line or area that was hit. Add some, or leave out "
            + option("road_risk")
            + "."
        )
    stated = stated_chances(features)
    if unstated := stated.count(None):
        warn(
            path,
            f"{unstated:,} of its {len(stated):,} shapes have no property named probability. Each is "
            f"given the chance {USUAL_CHANCE:g}.",
        )
    chances = (USUAL_CHANCE if chance is None else chance for chance in stated)
    return list(map(Feared, features, chances))


def at_risk_in(
    path: Path | None, graph: RoadGraph, other_lines: Floats, feared: list[Feared]
) -> list[AtRisk]:
    """Return the road that each shape meets. With a `path`, warn of those that meet none."""
    others, found, missed = SegmentIndex(graph.metres(other_lines)), [], []
    for feature, chance in feared:
        matches = matches_of(path, graph, others, feature)
        for part, match in zip(feature.parts, matches, strict=True):
            found.append(AtRisk(match.stretches, chance, is_whole=part.kind == "line"))
        if not len(Stretches.joined([match.stretches for match in matches]).segments):
            missed.append(feature.label)
    if path is not None and len(missed) == len(feared):
        warn(
            path,
            "None of its shapes meets a road. Check that it maps this region, longitudes first.",
        )
    elif path is not None:
        warn_of(path, missed, "{count} of its shapes meet no road that trucks use ({names}).", 3)
    return found
