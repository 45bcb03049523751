"""Gives a region's roads their chances of being blocked, from a file or from the hazard."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from outrider.basics.input_warnings import caution
from outrider.basics.numbers import Floats
from outrider.basics.wording import counted, distance
from outrider.flight.airspace import Airspace
from outrider.formats import files
from outrider.inputs.road_risk import ROAD_RISK, at_risk_in, feared_in
from outrider.model.problem import positions_of, stretches
from outrider.options.table import option
from outrider.region import sources
from outrider.region.hazard import severity_at
from outrider.region.options import Options, nominal_speed
from outrider.region.region import Region, all_roads, with_roads
from outrider.region.stretches import with_links, with_stretches
from outrider.roads.closures import around_point, lines_of
from outrider.roads.graph import BRIDGE, GONE, TUNNEL, RoadGraph, Stretches
from outrider.roads.risk import AtRisk, short_pieces, with_risk

# The chance of a blockage, as a share of the chance of damage that a village would have there.
_AT_A_CROSSING, _UNDER_A_SLOPE = 0.4, 0.1
_SLOPE_REACH_M, _STEEP_DEGREES = 90.0, 30.0


def with_road_risk(region: Region, options: Options, fords: Floats) -> Region:
    """Return the region with its roads' chances, and with the stretches that drones can check.

    They come from the option `road_risk`, or else from the hazard. `fords` are those marked as points.
    """
    maps, path = all_roads(region), None
    if options["road_risk"] is not None:
        path = Path(options["road_risk"])
        with files.errors_naming(path):
            feared = feared_in(path, sources.read_map(path, ROAD_RISK, options))
        lines = np.empty((0, 2, 2)) if region.other_lines is None else region.other_lines
        risks = [at_risk_in(path if r is maps[0] else None, r.graph, lines, feared) for r in maps]
    else:
        risks = [_by_the_hazard(roads.graph, fords, region, options) for roads in maps]
    graphs = {roads: with_risk(roads.graph, its) for roads, its in zip(maps, risks, strict=True)}
    if all(graph.risk is None for graph in graphs.values()):
        return region
    region = with_roads(region, {old: replace(old, graph=new) for old, new in graphs.items()})
    region = with_links(with_stretches(region, nominal_speed(options)))
    _tell(region, path)
    return region


def _tell(region: Region, path: Path | None) -> None:
    graphs = (roads.graph for roads in all_roads(region))
    km = max(g.km[(g.risk > 0) & ~g.has(GONE)].sum() for g in graphs if g.risk is not None)
    count = len(stretches(region.problem))
    checks = f"Drones can check it at {counted(count, 'point')}."
    if not count:
        checks = "None of it lies on a likely way."
    if path is not None:
        files.warn(path, f"It puts {distance(1000 * km)} of road at risk. {checks}")
    else:
        caution(
            f"In the hazard, {distance(1000 * km)} of road on bridges, at fords or under steep slopes "
            f"is taken to be at risk. {checks} To say yourself where, give "
            + option("road_risk", "FILE")
            + "."
        )


def _by_the_hazard(
    graph: RoadGraph, fords: Floats, region: Region, options: Options
) -> list[AtRisk]:
    """Return the bridges, the fords and the roads under steep slopes that lie in the hazard."""
    bridges = np.flatnonzero(graph.has(BRIDGE))
    on_bridges = Stretches(bridges, np.zeros(len(bridges)), np.ones(len(bridges)))
    at_fords = (around_point(graph, ford) for ford in fords.tolist())
    crossings = Stretches.joined([on_bridges, *at_fords])
    slopes = _under_slopes(graph, region.airspace)
    if not len(middles := _middles(graph, Stretches.joined([crossings, slopes]))):
        return []
    villages = positions_of(region.problem)[sorted(region.problem.villages)]
    severities = np.split(severity_at(middles, villages, options), [len(crossings.starts)])
    kinds = zip((crossings, slopes), severities, (_AT_A_CROSSING, _UNDER_A_SLOPE), strict=True)
    return [AtRisk(found, share * severity) for found, severity, share in kinds]


def _middles(graph: RoadGraph, pieces: Stretches) -> Floats:
    return np.asarray(lines_of(graph, pieces).mean(axis=1))


def _under_slopes(graph: RoadGraph, airspace: Airspace | None) -> Stretches:
    """Return the short pieces of road in the open from which known ground rises steeply in some direction."""
    if airspace is None or (terrain := airspace.terrain) is None:
        return Stretches.joined([])

    def ground(points: Floats) -> Floats:
        high = terrain.at(terrain.high, points)
        low = np.where(np.isfinite(high), terrain.at(terrain.low, points), 0.0)
        return np.where(np.isfinite(high), (low + high) / 2, np.nan)

    pieces = short_pieces(graph, np.flatnonzero(~graph.has(BRIDGE | TUNNEL)))
    points = airspace.flat_map.metres(_middles(graph, pieces))
    reach = max(_SLOPE_REACH_M, 2 * terrain.cell)
    steep = ground(points) + reach * np.tan(np.radians(_STEEP_DEGREES))
    angles = np.radians(np.arange(0, 360, 45))
    steps = reach * np.column_stack([np.cos(angles), np.sin(angles)])
    is_under = np.logical_or.reduce([ground(points + step) >= steep for step in steps])
    return Stretches(pieces.segments[is_under], pieces.starts[is_under], pieces.ends[is_under])
