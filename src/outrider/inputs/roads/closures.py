"""Closes the roads that a file of closures marks, and tells the user what was closed."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats
from outrider.basics.wording import some_of
from outrider.formats.features import Feature, Layer
from outrider.formats.files import warn, warn_of
from outrider.inputs.layers import Role
from outrider.inputs.radius import reaches_of
from outrider.inputs.roads.access import Limit, access_of
from outrider.inputs.roads.passability import Verdict, condition
from outrider.inputs.roads.reader import Roads
from outrider.inputs.roads.tags import Tags, is_railway, tags_of
from outrider.model.vehicles import builds
from outrider.model.vehicles.builds import OPEN, Access
from outrider.options.table import option
from outrider.roads.closures import Closure, Match, closed, lines_of, match, near_line
from outrider.roads.graph import GONE, RoadGraph, Stretches
from outrider.roads.nearest import SegmentIndex
from outrider.roads.rules import TruckProfile

# No layer is chosen by its name, since reading only one of several layers could lose closures.
CLOSED = Role("closed", kinds=(("point", "line", "area"),))
BLOCKED = Role("blocked", kinds=CLOSED.kinds)

_MOST_NAMED = 20


class Marked(NamedTuple):
    """A feature that closes a road to all but the vehicles that its `access` admits."""

    feature: Feature
    access: Access


def closures_of(path: Path, layer: Layer, name: str = "closed") -> list[Marked]:
    """Return the features of the layer that should close roads, to all vehicles or to some.

    Those marked as open or undamaged, railway lines, and features with no geometry are left out
    with a warning. In a table, a row with no geometry is an error. `name` is the file's option.
    """
    shapeless = [feature.label for feature in layer.features if not feature.parts]
    if len(shapeless) == len(layer.features):
        lacking = f": {some_of(shapeless)} has no geometry" if shapeless else ""
        raise InputError(
            f"It holds no point, line or area{lacking}. Give each closure its coordinates, or leave "
            "out " + option(name) + "."
        )
    if shapeless and layer.format == "table":
        raise InputError(
            f"{some_of(shapeless)} has no coordinates. Add them, or remove that closure."
        )
    warn_of(path, shapeless, "Nothing is closed by {names}, which has no geometry.", _MOST_NAMED)
    kept, intact, railways, in_part = [], [], [], []
    for feature in (feature for feature in layer.features if feature.parts):
        tag_sets = tags_of(feature.properties)
        access, quote = _access(tag_sets)
        if access == OPEN:
            intact.append(f"{feature.label}: {quote}")
            continue
        if is_railway(tag_sets[0]) and all(part.kind == "line" for part in feature.parts):
            railways.append(feature.label)
            continue
        if layer.format == "table":  # beside a trace, a point is where the form was filled in
            shapes = [part for part in feature.parts if part.kind != "point"]
            feature = feature._replace(parts=shapes or feature.parts)
        kept.append(Marked(feature, access))
        if access != builds.CLOSED:
            in_part.append(f"{feature.label} to {access} ({quote})")
    warn_of(path, in_part, "These stay open to some vehicles: {names}.", _MOST_NAMED)
    warn_of(
        path,
        intact,
        "{count} of its features close nothing, since they are marked as open or undamaged ({names}). "
        "To close them too, remove that attribute.",
    )
    warn_of(path, railways, "{count} of its lines close nothing, as railways ({names}).", 3)
    return kept


def _access(tag_sets: list[Tags]) -> Limit:
    """Return who may pass a feature of a file of closures, and the attribute that says so."""
    limits, (verdict, quote) = [], max(map(condition, tag_sets))
    for tags in tag_sets:
        limit = access_of(tags) or Limit(
            OPEN if verdict == Verdict.INTACT else builds.CLOSED, quote
        )
        others = {key: value for key, value in tags.items() if f"{key}=" not in limit.quote}
        limits.append(
            limit._replace(access=builds.CLOSED) if TruckProfile().node(others).barred else limit
        )
    return min(limits, key=lambda limit: (limit.access.max_weight, not limit.access.off_road_only))


def with_closures(
    path: Path,
    roads: Mapping[str, Roads],
    profiles: Mapping[str, TruckProfile],
    marked: list[Marked],
) -> tuple[dict[str, Roads], tuple[Closure, ...]]:
    """Return each truck's roads, by its name, with the closures that bar it. Also return what each closes.

    Warnings say how many kilometres are closed, and which features miss or are in doubt.
    """
    features = [feature for feature, _ in marked]
    widest = max(roads.values(), key=lambda found: found.graph.km.sum())
    changed, lines = dict[Roads, Roads](), [list[Floats]() for _ in marked]
    for name, profile in profiles.items():
        if (usual := roads[name]) in changed:
            continue
        graph, barring = usual.graph, []
        stretches = matched(path, graph, usual.others, features, tell=usual is widest)
        for (_, access), met, its_lines in zip(marked, stretches, lines, strict=True):
            if len(met.segments) and not access.admits(profile.truck.weight, profile.off_road):
                barring.append(met)
                its_lines.append(lines_of(graph, met))
        changed[usual] = replace(usual, graph=closed(graph, barring))
    closures = (
        Closure(feature.name or feature.where, np.concatenate(found))
        for feature, found in zip(features, lines, strict=True)
        if found
    )
    return {name: changed[roads[name]] for name in profiles}, tuple(closures)


def matches_of(
    path: Path | None, graph: RoadGraph, others: SegmentIndex | None, feature: Feature
) -> list[Match]:
    """Return what each part of the feature meets, with its radius or buffer. Warn only with a `path`."""
    found = [match(graph, part.kind, part.rings, others) for part in feature.parts]
    return _widened(path, graph, feature, found)


def matched(
    path: Path, graph: RoadGraph, other_lines: Floats, features: list[Feature], *, tell: bool
) -> list[Stretches]:
    """Return the stretches of road that each feature meets. With `tell`, warn of what that closes."""
    others = SegmentIndex(graph.metres(other_lines))
    stretches, missed, doubts = [], [], []
    for feature in features:
        found = matches_of(path if tell else None, graph, others, feature)
        met = [part_match for part_match in found if len(part_match.stretches.segments)]
        stretches.append(Stretches.joined([part_match.stretches for part_match in met]))
        if not met:
            missed.append(feature)
        if doubt := next((part_match.doubt for part_match in met if part_match.doubt), None):
            doubts.append(f"{feature.label} {doubt}")
        if 0 < len(met) < len(found):
            doubts.append(f"{feature.label} meets no road in {len(found) - len(met)} of its parts")
    if not tell:
        return stretches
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
    return stretches


def _widened(
    path: Path | None, graph: RoadGraph, feature: Feature, found: list[Match]
) -> list[Match]:
    """Return the match of each part, widened by any radius or buffer. Warn only if there is a `path`."""
    try:
        reaches = reaches_of(feature)
    except InputError as error:
        if path:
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
