"""Chooses the reader for a file of villages, of roads or of closures."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from outrider.formats import files
from outrider.formats.geojson import geojson_shapes
from outrider.formats.gpx import gpx_shapes
from outrider.formats.instance import Instance, is_instance, parse_instance
from outrider.formats.kml import kml_shapes
from outrider.formats.shapes import Shape, as_features
from outrider.formats.sites import SiteList
from outrider.formats.spreadsheet import read_rows
from outrider.formats.table import find_header, sites_from_features, sites_from_rows
from outrider.formats.tsplib import looks_like_tsplib
from outrider.model.errors import InputError, some_of
from outrider.region.options import Options

if TYPE_CHECKING:
    from outrider.roads.closures import Closure
    from outrider.roads.graph import RoadGraph

_OSM = (".pbf", ".osm", ".osm.gz", ".osm.bz2")
_JSON = (".json", ".geojson")
SHAPE_FILES = (*_JSON, ".kml", ".kmz")
_UNREAD = (".shp", ".gpkg", ".dbf", ".pdf", ".docx", ".zip", ".gz", ".graphml")


class Tsplib(NamedTuple):
    text: str


def read_villages(path: Path, options: Options) -> SiteList | Instance | Tsplib:
    name = path.name.lower()

    sites = partial(_without_harmless_faults, path, options)

    if name.endswith(_OSM):
        from outrider.formats.osm import osm_places

        only_people = {r: heading for r, heading in options.columns.items() if r == "people"}
        read = partial(sites_from_features, list(osm_places(path)))
        return _without_harmless_faults(path, replace(options, columns=only_people), read)
    if name.endswith(_UNREAD):
        raise InputError(
            "Villages are read from CSV, TSV, xlsx, GeoJSON, KML, KMZ, GPX, OSM, TSPLIB, CVRPLIB and "
            "instance JSON files. Export it as one of those."
        )
    if name.endswith(_JSON) or _start(path).lstrip("\ufeff \r\n\t").startswith("{"):
        document = files.parse_json(files.read_text(path, files.MAX_TABLE_BYTES, options.encoding))
        if is_instance(document):
            instance, ignored = parse_instance(document)
            if ignored:
                files.warn(path, f"These fields are unknown, and were ignored: {some_of(ignored)}.")
            return instance
        return sites(partial(sites_from_features, list(as_features(geojson_shapes(document)))))
    if name.endswith((".kml", ".kmz", ".gpx")):
        return sites(partial(sites_from_features, list(as_features(read_shapes(path)))))
    if name.endswith((".tsp", ".atsp", ".vrp")) or looks_like_tsplib(_start(path)):
        return Tsplib(files.read_text(path, files.MAX_DOCUMENT_BYTES, options.encoding))
    rows = read_rows(
        path,
        lambda rows: find_header(rows, options.columns) is not None,
        encoding=options.encoding,
        sheet=options.sheet,
    )
    return sites(partial(sites_from_rows, rows, names_suffice=options.matrix is not None))


def _without_harmless_faults(
    path: Path, options: Options, read: Callable[[Mapping[str, str]], SiteList]
) -> SiteList:
    """A column that cannot be read is left out, with a warning, unless the plan rests on it."""
    needed = {
        "demand": options.fleet or options.truck_capacity,
        "people": options.objective == "waiting",
    }
    optional = [role for role in needed if not needed[role] and role not in options.columns]

    def without(roles: Iterable[str]) -> SiteList:
        return read({**options.columns, **dict.fromkeys(roles, "")})

    try:
        return without(())
    except InputError:
        if not optional:
            raise
    without(optional)
    faulty = []
    for role in optional:
        try:
            without(set(optional) - {role})
        except InputError as error:
            faulty.append(role)
            files.warn(path, f"The {'demands' if role == 'demand' else role} are ignored. {error}")
    return without(faulty)


def _start(path: Path) -> str:
    if not path.is_file():  # a pipe can be read only once
        return ""
    with path.open("rb") as file:
        return file.read(5000).decode(errors="replace")


def read_shapes(path: Path) -> list[Shape]:
    name = path.name.lower()
    if name.endswith(_JSON):
        return geojson_shapes(files.parse_json(files.read_text(path, files.MAX_DOCUMENT_BYTES)))
    data = files.read_bytes(path, files.MAX_TABLE_BYTES)
    return gpx_shapes(data) if name.endswith(".gpx") else kml_shapes(data)


def read_roads(path: Path, options: Options) -> "RoadGraph":
    from outrider.formats.graphml import add_graphml_roads
    from outrider.formats.osm import add_osm_roads
    from outrider.formats.road_lines import add_road_lines
    from outrider.roads.builder import RoadBuilder
    from outrider.roads.rules import SpeedTable

    speeds, builder = SpeedTable(options.road_speeds, options.truck_speed), RoadBuilder()
    name = path.name.lower()
    with files.about(path):
        if name.endswith(_OSM):
            add_osm_roads(path, speeds, builder)
        elif name.endswith(".graphml"):
            add_graphml_roads(path, speeds, builder)
        elif name.endswith(SHAPE_FILES):
            for reason, count in add_road_lines(read_shapes(path), speeds, builder).items():
                files.warn(path, f"{count} lines were left out: {reason}.")
        else:
            raise InputError(
                f"Roads are read from {', '.join(_OSM)}, .geojson, .kml and .graphml files. "
                "Export it as one of those."
            )
        return builder.graph()


def read_closures(path: Path) -> "list[tuple[str, Closure]]":
    """Each closure, with where it stands in the file."""
    import numpy as np

    from outrider.roads.closures import Closure

    with files.about(path):
        if path.name.lower().endswith((*SHAPE_FILES, ".gpx")):
            return [
                (shape.where, Closure(*part)) for shape in read_shapes(path) for part in shape.parts
            ]
        listed = read_villages(path, Options())
        if not isinstance(listed, SiteList) or not listed.geographic:
            raise InputError(
                "Give closures as GeoJSON, KML or GPX, or as a table with lat and lon."
            )
        if listed.skipped:
            raise InputError(f"{listed.skipped[0].reason}. Add them, or remove that closure.")
        return [(s.label, Closure("point", [np.array([(s.x, s.y)])])) for s in listed.sites]
