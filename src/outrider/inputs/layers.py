"""The one way in: any file becomes a layer of features, whatever its role."""

import re
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from outrider.basics.errors import InputError
from outrider.basics.wording import some_of
from outrider.formats import archive, files
from outrider.formats.features import Kind, Layer
from outrider.formats.geojson import geojson_layer
from outrider.formats.gis import gis_layer, gis_layers
from outrider.formats.gpx import gpx_layer
from outrider.formats.graphml import graphml_layer
from outrider.formats.kml import kml_layer
from outrider.formats.osm import osm_layer, overpass_layer
from outrider.formats.osm_extract import Selection
from outrider.formats.projection import in_degrees
from outrider.formats.spreadsheet import sheet_names
from outrider.formats.xml_stream import MAP_TAGS, root_tag
from outrider.inputs.tables.features import table_layer

_FORMATS = {
    "osm": (".pbf", ".osm", ".osm.gz", ".osm.bz2"),
    "json": (".json", ".geojson"),
    "json lines": (".geojsonl", ".geojsons", ".ndjson", ".jsonl"),
    "kml": (".kml", ".kmz"),
    "gpx": (".gpx",),
    "graphml": (".graphml",),
    "gis": (".shp", ".gpkg"),
    "archive": (".zip",),
    "unread": (".dbf", ".shx", ".prj", ".pdf", ".docx", ".gz", ".rar", ".7z", ".tif", ".tiff"),
}


class Role(NamedTuple):
    """What a file is read for."""

    name: str
    kinds: tuple[tuple[Kind, ...], ...]  # of the layers that can serve, the best first
    layer_names: str  # a pattern that tells its layer from others of the kind
    osm: Selection | None = None
    also: str = "(?!)"  # a pattern for layers of points that belong with it


@dataclass(frozen=True)
class Choices:
    """What the user has said about one file. With `needs_map` unset, a table may lie on a plane."""

    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    needs_map: bool = True
    names_suffice: bool = False


class _Listed(NamedTuple):
    name: str
    kind: Kind | None
    read: Callable[[], Layer]


def format_of(path: Path) -> str:
    """By its ending, or else by how it begins."""
    if path.is_dir():
        return "archive"
    for format_, endings in _FORMATS.items():
        if path.name.lower().endswith(endings):
            return format_
    if (tag := root_tag(path)) in MAP_TAGS:
        return tag
    return "json" if files.start_of(path).startswith("{") else "table"


def read_layer(path: Path, role: Role, choices: Choices, document: Any = None) -> Layer:
    """`document` is the file's JSON, if that has been parsed already."""
    format_ = format_of(path)
    several = format_ == "table" and choices.needs_map and choices.layer is not None
    if format_ not in ("archive", "gis") and not several:
        if choices.layer is not None and format_ != "table":
            raise InputError(f"It has no layers to choose from. Leave out --layer {role.name}=.")
        return _single_layer(path, role, choices, document)
    with tempfile.TemporaryDirectory() as scratch:
        members = [path]
        if path.is_dir():
            if not (members := archive.map_files(path, tables=False)):
                raise InputError("It is a directory with no map file in it. Name the file itself.")
        elif format_ == "archive":
            archive.unpack(path, Path(scratch))
            members = archive.map_files(Path(scratch), tables=True)
        listed = [own for member in members for own in _listed(member, role, choices)]
        chosen = _chosen(path, listed, role, choices.layer)
        layers = [replace(own.read(), name=own.name) for own in chosen]
    if len(layers) == 1:
        return layers[0]
    features = [
        own._replace(where=f"{own.where} of {layer.name}")
        for layer in layers
        for own in layer.features
    ]
    return replace(layers[0], features=features, name=" ".join(own.name for own in layers))


def _listed(path: Path, role: Role, choices: Choices) -> list[_Listed]:
    def read(name: str) -> Layer:
        return in_degrees(gis_layer(path, name, choices.encoding), choices.crs)

    format_ = format_of(path)
    if format_ == "table" and choices.layer is not None and (sheets := sheet_names(path)):
        return [
            _Listed(own, None, partial(_single_layer, path, role, replace(choices, layer=own)))
            for own in sheets
        ]
    if format_ == "gis":
        return [_Listed(name, kind, partial(read, name)) for name, kind in gis_layers(path).items()]
    return [
        _Listed(path.stem, None, partial(_single_layer, path, role, replace(choices, layer=None)))
    ]


def _chosen(path: Path, listed: list[_Listed], role: Role, wanted: str | None) -> list[_Listed]:
    if not listed:
        raise InputError("It holds no map layer and no table. Check that it is the right file.")
    names = some_of((repr(own.name) for own in listed), 20)
    if wanted is not None:
        found = [own for own in listed if own.name == wanted]
        patterns = [f"*{own.strip().lower()}*" for own in wanted.split(",")]
        found = found or [
            o for o in listed if any(fnmatchcase(o.name.lower(), p) for p in patterns)
        ]
        if len(found) == 1 or (found and re.search("[*,]", wanted)):
            return found
        fault = "is in the name of several layers" if found else "is no layer"
        raise InputError(f"{wanted!r} {fault}. Give --layer one of {names}.")
    if len(listed) == 1:
        return listed
    for kinds in role.kinds:
        found = [own for own in listed if own.kind in (*kinds, None)]
        if len(found) > 1:
            found = [own for own in found if re.search(role.layer_names, own.name.lower())] or found
        if len(found) == 1:
            found += [
                own
                for own in listed
                if own.kind == "point" and re.search(role.also, own.name.lower())
            ]
            files.warn(
                path,
                f"Of its {len(listed)} layers, only {some_of(repr(own.name) for own in found)} is read as {role.name}. "
                f"Choose others with --layer {role.name}=NAME.",
            )
            return found
        if found:
            break
    raise InputError(
        f"It has the layers {names}. Choose with --layer {role.name}=NAME: a part of the name will "
        "do, or several with commas, or * for all."
    )


def _single_layer(path: Path, role: Role, choices: Choices, document: Any = None) -> Layer:
    match format_of(path):
        case "osm":
            layer = osm_layer(path, role.osm)
        case "json":
            if document is None:
                text = files.read_text(path, files.MAX_DOCUMENT_BYTES, choices.encoding)
                document = files.parse_json(text)
            overpass = isinstance(document, dict) and "elements" in document
            layer = (
                overpass_layer(document, path, role.osm) if overpass else geojson_layer(document)
            )
        case "json lines":
            rows = files.read_text(path, files.MAX_DOCUMENT_BYTES).replace("\x1e", "").strip()
            layer = geojson_layer(files.parse_json("[{}]".format(re.sub(r"\n+", ",\n", rows))))
        case "kml":
            layer = kml_layer(files.read_bytes(path, files.MAX_TABLE_BYTES), path)
        case "gpx":
            lines = any("line" in kinds for kinds in role.kinds)
            layer = gpx_layer(files.read_bytes(path, files.MAX_TABLE_BYTES), lines=lines)
        case "graphml":
            layer = graphml_layer(path)
        case "table":
            layer = table_layer(
                path,
                choices.columns,
                encoding=choices.encoding,
                sheet=choices.layer,
                names_suffice=choices.names_suffice,
            )
        case _:
            raise InputError(
                "Outrider reads CSV, xlsx, GeoJSON, KML, KMZ, GPX, OSM, GraphML, GeoPackage and "
                "Shapefile (the .shp, or a zip file). Export it as one of those."
            )
    stays = layer.coordinates == "plane" and not (choices.needs_map or choices.crs)
    return layer if stays or layer.coordinates == "none" else in_degrees(layer, choices.crs)
