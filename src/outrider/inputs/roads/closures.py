"""Closes the roads that a file of closures marks, and tells the user what was closed."""

from pathlib import Path

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.wording import some_of
from outrider.formats.features import Feature, Layer
from outrider.formats.files import warn, warn_of
from outrider.inputs.layers import Role
from outrider.inputs.radius import reaches_of
from outrider.inputs.roads.passability import Verdict, condition
from outrider.inputs.roads.reader import Roads
from outrider.inputs.roads.tags import is_railway, tags_of
from outrider.options.table import option
from outrider.roads.closures import Match, closed, match, near_line
from outrider.roads.graph import GONE, RoadGraph, Stretches
from outrider.roads.nearest import SegmentIndex
from outrider.roads.rules import TruckProfile

# No layer is chosen by its name, since reading only one of several layers could lose closures.
CLOSED = Role("closed", kinds=(("point", "line", "area"),))

_MOST_NAMED = 20


def closures_of(path: Path, layer: Layer) -> list[Feature]:
    """Return the features of the layer that should close roads.

    Those marked as open or undamaged, railway lines, and features with no geometry are left out
    with a warning. In a table, a row with no geometry is an error.
    """
    shapeless = [feature.label for feature in layer.features if not feature.parts]
    if len(shapeless) == len(layer.features):
        lacking = f": {some_of(shapeless)} has no geometry" if shapeless else ""
        raise InputError(
            f"It holds no point, line or area{lacking}. Give each closure its coordinates, or leave "
            "out " + option("closed") + "."
        )
    if shapeless and layer.format == "table":
        raise InputError(
            f"{some_of(shapeless)} has no coordinates. Add them, or remove that closure."
        )
    warn_of(path, shapeless, "Nothing is closed by {names}, which has no geometry.", _MOST_NAMED)
    kept, intact, railways = [], [], []
    for feature in (feature for feature in layer.features if feature.parts):
        tag_sets = tags_of(feature.properties)
        verdict, quote = max(map(condition, tag_sets))
        if verdict == Verdict.INTACT and not any(
            TruckProfile().node(tags).barred for tags in tag_sets
        ):
            intact.append(f"{feature.label}: {quote}")
        elif is_railway(tag_sets[0]) and all(part.kind == "line" for part in feature.parts):
            railways.append(feature.label)
        elif layer.format == "table":  # beside a trace, a point is where the form was filled in
            shapes = [part for part in feature.parts if part.kind != "point"]
            kept.append(feature._replace(parts=shapes or feature.parts))
        else:
            kept.append(feature)
    warn_of(
        path,
        intact,
        "{count} of its features close nothing, since they are marked as open or undamaged ({names}). "
        "To close them too, remove that attribute.",
    )
    warn_of(path, railways, "{count} of its lines close nothing, as railways ({names}).", 3)
    return kept


def with_closures(path: Path, roads: Roads, features: list[Feature]) -> Roads:
    """Return the roads with the stretches that the features meet closed.

    Warnings say how many kilometres that closes, and which features miss or are in doubt.
    """
    graph = roads.graph
    others = SegmentIndex(graph.metres(roads.others))
    stretches, missed, doubts = [], [], []
    for feature in features:
        found = [match(graph, part.kind, part.rings, others) for part in feature.parts]
        found = _widened(path, graph, feature, found)
        met = [part_match for part_match in found if len(part_match.stretches.segments)]
        stretches += [part_match.stretches for part_match in met]
        if not met:
            missed.append(feature)
        if doubt := next((part_match.doubt for part_match in met if part_match.doubt), None):
            doubts.append(f"{feature.label} {doubt}")
        if 0 < len(met) < len(found):
            doubts.append(f"{feature.label} meets no road in {len(found) - len(met)} of its parts")
    changed = closed(graph, stretches)
    km = changed.km[changed.has(GONE)].sum() - graph.km[graph.has(GONE)].sum()
    warn(
        path,
        f"{len(features) - len(missed):,} of {len(features):,} closures meet a road, and close "
        f"{max(km, 0):,.2f} km.",
    )
    if missed:
        flipped = (
            match(graph, part.kind, [np.flip(ring, 1) for ring in part.rings])
            for part in missed[0].parts
        )
        swapped = any(len(part_match.stretches.segments) for part_match in flipped)
        hint = " Latitude and longitude look swapped." if swapped else ""
        warn(
            path,
            f"No road is closed by {some_of((feature.label for feature in missed), _MOST_NAMED)}, since none "
            f"that trucks use is there.{hint}",
        )
    warn_of(path, doubts, "Check on the map: {names}.", _MOST_NAMED)
    return roads._replace(graph=changed)


def _widened(path: Path, graph: RoadGraph, feature: Feature, found: list[Match]) -> list[Match]:
    """Return the match of each part, widened by any radius or buffer."""
    try:
        reaches = reaches_of(feature)
    except InputError as error:
        warn(path, f"{error} As it is, only the road at that point or shape is closed.")
        return found
    return [
        Match(
            Stretches.joined([part_match.stretches, near_line(graph, part.rings[0], reach)]),
            f"closes every road within {reach:,.0f} m",
        )
        if reach
        else part_match
        for part, part_match, reach in zip(feature.parts, found, reaches, strict=True)
    ]
