"""Small maps, drawn in metres from a point on the equator."""

import json
import math
import warnings
import zipfile
from typing import NamedTuple

import numpy as np

import outrider

DEGREE_M = math.radians(6_371_008.8)
KPH = 60  # so that minutes are kilometres
DIRECT, ROUND = [(0, 0), (2000, 0), (4000, 0)], [(0, 0), (0, 3000), (4000, 3000), (4000, 0)]
ENDS = {"depot": (0, 0), "East": (4000, 0)}


def degrees(points):
    return (np.array(points) / DEGREE_M + (20, 0)).round(9).tolist()


def feature(kind, points, tags):
    geometry = {"type": kind, "coordinates": degrees(points)}
    return {"type": "Feature", "properties": tags, "geometry": geometry}


def point(x, y, **tags):
    return feature("Point", (x, y), tags)


def line(points, **tags):
    return feature("LineString", points, tags)


def road(points, **tags):
    return line(points, **{"highway": "primary"} | tags)


def box(x0, y0, x1, y1, **tags):
    return feature("Polygon", [[(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)]], tags)


def geojson(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def table(places):
    rows = ("{},{:.9f},{:.9f}\n".format(name, *degrees(at)) for name, at in places.items())
    return "name,lon,lat\n" + "".join(rows)


def zipped(path, *members):
    with zipfile.ZipFile(path, "w") as archive:
        for member in members:
            archive.write(member, f"some/delivery/{member.name}")
    return path


class Read(NamedTuple):
    region: outrider.Region
    said: str

    def km(self, village="East"):
        """Return the kilometres from the depot to the village, and those of the way back."""
        times, place = self.region.problem.network.times, self.region.problem.index[village]
        return round(times.item(0, place), 2), round(times.item(place, 0), 2)

    @property
    def skipped(self):
        return dict(self.region.skipped)


def read(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        region = outrider.read(path, **options)
    return Read(region, " ".join(str(warning.message) for warning in caught))


def on_map(folder, roads, closed=None, places=ENDS, **options):
    """Read a region of these places. `roads` and `closed` are lists of features, or paths."""
    (folder / "v.csv").write_text(table(places))
    for role, given in (("roads", roads), ("closed", closed)):
        if isinstance(given, list):
            options[role] = folder / f"{role}.geojson"
            options[role].write_text(geojson(*given))
        elif given is not None:
            options[role] = given
    return read(folder / "v.csv", **{"truck_speed": KPH} | options)
