from itertools import pairwise

import gpxpy
import numpy as np
import shapely

from outrider import Place
from outrider.formats.gpx import route_gpx

DEPOT, EAST = Place("depot", 1.5, 42.5), Place("East", 1.6, 42.5)


def test_a_place_is_one_numbered_waypoint_and_there_is_no_route():
    stops = [(DEPOT, "Load."), (EAST, "Leave 5."), (DEPOT, "Home.")]
    document = gpxpy.parse(route_gpx("Alpha", stops, np.array([(1.5, 42.5), (1.6, 42.5)])))
    assert [(waypoint.name, waypoint.description) for waypoint in document.waypoints] == [
        ("00 depot", "Load.\nHome."),
        ("01 East", "Leave 5."),
    ]
    assert not document.routes and [track.name for track in document.tracks] == ["Alpha"]


def test_a_long_way_becomes_short_tracks_that_join_and_keep_its_bends():
    along = np.linspace(0, 1, 9000)
    way = np.column_stack([1.5 + along / 10, 42.5 + np.sin(along * 900) / 1000])
    tracks = gpxpy.parse(route_gpx("Alpha", [(DEPOT, "")], way)).tracks
    parts = [[(p.longitude, p.latitude) for p in track.segments[0].points] for track in tracks]
    assert 1 < len(parts) <= 20 and max(map(len, parts)) <= 500
    assert all(a[-1] == b[0] for a, b in pairwise(parts))
    assert shapely.distance(shapely.points(way), shapely.MultiLineString(parts)).max() < 5e-5
