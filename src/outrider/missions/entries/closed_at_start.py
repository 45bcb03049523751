"""Finds the road that an entry reopens, among those that the mission's files had closed."""

from dataclasses import replace

from outrider.missions.entries import declarations as declared
from outrider.missions.entries.lookup import find_place, x_and_y
from outrider.missions.recording.recorder import Recorder
from outrider.model.travel.links import Spot
from outrider.region.region import all_roads
from outrider.roads.closures import share_before
from outrider.roads.reopening import closed_point_near, closed_points


def closed_at_start(recorder: Recorder, entered: declared.ReopenRoad) -> list[Spot]:
    """Return a spot for each road that has been closed from the start, where the entry says.

    Between two places, that is anywhere on the way that would be quickest with every road open. The
    spots are those of the first class of truck for which any road is closed there.
    """
    known, region = recorder.known, recorder.situation.without_road_changes
    for roads in all_roads(region):
        if entered.at is not None:
            near = closed_point_near(roads.graph, x_and_y(entered.at, geographic=True))
            spots = [near] if near else []
        elif spots := closed_points(roads.graph):
            ends = (find_place(known, region, name) for name in entered.between or ())
            way = replace(roads, graph=roads.graph.without_closures()).way(*ends)
            spots = [spot for spot in spots if share_before(roads, way, spot) is not None]
        if spots:
            return spots
    return []
