"""Reads a file of any supported format as a layer of features, whatever it is read for."""

import re
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from outrider.basics.errors import InputError
from outrider.basics.messages import Message
from outrider.basics.wording import some_of
from outrider.formats import archive, files
from outrider.formats.drone_zones import as_geojson
from outrider.formats.features import Feature, Kind, Layer
from outrider.formats.geojson import geojson_layer
from outrider.formats.gis import gis_layer, gis_layers
from outrider.formats.gpx import gpx_layer
from outrider.formats.graphml import graphml_layer
from outrider.formats.kml import kml_layer
from outrider.formats.osm import osm_layer, overpass_layer
from outrider.formats.osm_extract import Selection
from outrider.formats.projection import in_degrees
from outrider.formats.spreadsheet import read_rows, sheet_names
from outrider.formats.xml_stream import MAP_TAGS, root_tag
from outrider.inputs.tables.features import table_layer
from outrider.inputs.tables.table import (
    Schema,
    Table,
    check_roles,
    table_of_attributes,
    table_of_rows,
)
from outrider.options.roles import layer_option
from outrider.options.table import option

_NO_NAME = "(?!)"  # a pattern that matches nothing


class Role(NamedTuple):
    """What a file is read for, such as villages or roads, and how to find its layer among several.

    `osm` says which of OpenStreetMap's elements to take, and None takes all.
    """

    name: str
    kinds: tuple[tuple[Kind, ...], ...]  # the kinds of layer that can serve, the best first
    layer_names: str = _NO_NAME  # a pattern that chooses among layers of one kind by their names
    osm: Selection | None = None
    also: str = _NO_NAME  # a pattern for the names of layers of points to read with it
    limit: files.Limit = files.NO_LIMIT  # on its features


@dataclass(frozen=True)
class Choices:
    """What the user has said about how to read one file.

    `layer` names a layer or a sheet, and `columns` holds the heading chosen for each role. With
    `needs_map` unset, a table may lie on a plane. With `names_suffice`, it needs no coordinates.
    `sheet_option` is how a message names the option that gives `layer`. `document` is the file's JSON,
    if that is parsed already.
    """

    layer: str | None = None
    crs: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    needs_map: bool = True
    names_suffice: bool = False
    sheet_option: str = ""
    document: Any = None


class _OfferedLayer(NamedTuple):
    """A layer that a file offers, not yet read. Its `kind` is None if unknown or mixed."""

    name: str
    kind: Kind | None
    read: Callable[[], Layer]


def format_of(path: Path) -> str:
    """Return the file's format by its extension, or else by how it begins.

    A folder is an "archive", and a file that looks like nothing else is a "table".
    """
    if path.is_dir():
        return "archive"
    for name, format_ in _FORMATS.items():
        if path.name.lower().endswith(format_.endings):
            return name
    if (tag := root_tag(path)) in MAP_TAGS:
        return tag
    return "json" if files.start_of(path).startswith("{") else "table"


def read_layer(path: Path, role: Role, choices: Choices) -> Layer:
    """Read the features that a file, a zip file or a folder holds for `role`.

    Several chosen layers are joined into one. Coordinates are in degrees, unless `choices` lets a
    table lie on a plane or have none. A table's row that cannot be read gives a feature with a
    `fault`.
    """
    format_ = format_of(path)
    names_a_sheet = format_ == "table" and choices.needs_map and choices.layer is not None
    if format_ not in ("archive", "gis") and not names_a_sheet:
        if choices.layer is not None and format_ != "table":
            raise InputError(
                "It has no layers to choose from. Leave out " + layer_option(role.name) + "."
            )
        return _single_layer(path, role, choices)
    with tempfile.TemporaryDirectory() as scratch:
        members = [path]
        if path.is_dir():
            members = archive.map_files(path, tables=False)
        elif format_ == "archive":
            archive.unpack(path, Path(scratch))
            members = archive.map_files(Path(scratch), tables=True)
        listed = [
            offered for member in members for offered in _offered_layers(member, role, choices)
        ]
        chosen = _chosen(path, listed, role, choices.layer)
        layers = [replace(offered.read(), name=offered.name) for offered in chosen]
    if len(layers) == 1:
        return layers[0]
    features = [
        feature._replace(where=f"{feature.where} of {layer.name}")
        for layer in layers
        for feature in layer.features
    ]
    return replace(layers[0], features=features, name=" ".join(layer.name for layer in layers))


def _offered_layers(path: Path, role: Role, choices: Choices) -> list[_OfferedLayer]:
    def read(name: str) -> Layer:
        return in_degrees(gis_layer(path, name, choices.encoding, role.limit), choices.crs)

    format_ = format_of(path)
    if format_ == "table" and choices.layer is not None and (sheets := sheet_names(path)):
        return [
            _OfferedLayer(
                sheet, None, partial(_single_layer, path, role, replace(choices, layer=sheet))
            )
            for sheet in sheets
        ]
    if format_ == "gis":
        return [
            _OfferedLayer(name, kind, partial(read, name))
            for name, kind in gis_layers(path).items()
        ]
    return [
        _OfferedLayer(
            path.stem, None, partial(_single_layer, path, role, replace(choices, layer=None))
        )
    ]


def _chosen(
    path: Path, listed: list[_OfferedLayer], role: Role, wanted: str | None
) -> list[_OfferedLayer]:
    """Return the layers that the user has named in `wanted`, or else those that suit the role."""
    if not listed:
        raise InputError(
            "It holds no map layer. Check that it is the right one, or name the file itself."
        )
    names = some_of((repr(layer.name) for layer in listed), 20)
    if wanted is not None:
        found = [layer for layer in listed if layer.name == wanted]
        patterns = [f"*{piece.strip().lower()}*" for piece in wanted.split(",")]
        found = found or [
            layer
            for layer in listed
            if any(fnmatchcase(layer.name.lower(), pattern) for pattern in patterns)
        ]
        if len(found) == 1 or (found and re.search("[*,]", wanted)):
            return found
        fault = "is in the name of several layers" if found else "is no layer"
        give = Message(
            "Give " + option("layers"), on_page="Under “Unusual files”, give as its layer"
        )
        raise InputError(f"{wanted!r} {fault}. " + give + f" one of {names}.")
    if len(listed) == 1:
        return listed
    for kinds in role.kinds:
        found = [layer for layer in listed if layer.kind in (*kinds, None)]
        if len(found) > 1:
            found = [
                layer for layer in found if re.search(role.layer_names, layer.name.lower())
            ] or found
        if len(found) == 1:
            found += [
                layer
                for layer in listed
                if layer.kind == "point" and re.search(role.also, layer.name.lower())
            ]
            files.warn(
                path,
                f"Of its {len(listed)} layers, only {some_of(repr(layer.name) for layer in found)} "
                f"is read as {role.name}. Choose others with "
                + layer_option(role.name, "NAME")
                + ".",
            )
            return found
        if found:
            break
    raise InputError(
        f"It has the layers {names}. Choose with "
        + layer_option(role.name, "NAME")
        + ": a part of the name will "
        "do, or several with commas, or * for all."
    )


def _single_layer(path: Path, role: Role, choices: Choices) -> Layer:
    layer = _FORMATS[format_of(path)].read(path, role, choices)
    stays = layer.coordinates == "plane" and not (choices.needs_map or choices.crs)
    return layer if stays or layer.coordinates == "none" else in_degrees(layer, choices.crs)


def json_document(path: Path, most_bytes: int, encoding: str | None, limit: files.Limit) -> Any:
    """Parse a JSON file, unless a count of its points or its nodes shows that it is past the limit."""
    limit.check_points(files.counts_in(path, b"],", most_bytes))
    text = files.read_text(path, most_bytes, encoding)
    is_instance = '"nodes"' in text and '"elements"' not in text and '"features"' not in text
    limit.check(text.count('"id"' if is_instance else '"Point"'))
    return files.parse_json(text)


def _json_layer(path: Path, document: Any, role: Role) -> Layer:
    if isinstance(document, dict) and "elements" in document:
        return overpass_layer(document, path, role.osm)
    return geojson_layer(as_geojson(document, path), role.limit)


def _read_json(path: Path, role: Role, choices: Choices) -> Layer:
    most = files.MAX_DOCUMENT_BYTES
    document = choices.document or json_document(path, most, choices.encoding, role.limit)
    return _json_layer(path, document, role)


def _read_json_lines(path: Path, role: Role, _: Choices) -> Layer:
    role.limit.check_points(files.counts_in(path, b"],", files.MAX_DOCUMENT_BYTES))
    rows = files.read_text(path, files.MAX_DOCUMENT_BYTES).replace("\x1e", "").strip()
    role.limit.check(rows.count('"Point"'))
    return _json_layer(path, files.parse_json("[{}]".format(re.sub(r"\n+", ",\n", rows))), role)


def _read_kml(path: Path, role: Role, _: Choices) -> Layer:
    return kml_layer(files.read_bytes(path, files.MAX_TABLE_BYTES), path, role.limit)


def _read_gpx(path: Path, role: Role, _: Choices) -> Layer:
    lines = any("line" in kinds for kinds in role.kinds)
    return gpx_layer(files.read_bytes(path, files.MAX_TABLE_BYTES), role.limit, lines=lines)


def _read_placed_rows(path: Path, role: Role, choices: Choices) -> Layer:
    return table_layer(
        path,
        choices.columns,
        encoding=choices.encoding,
        sheet=choices.layer,
        sheet_option=choices.sheet_option,
        limit=role.limit,
        names_suffice=choices.names_suffice,
    )


def _refuse(*_: object) -> Layer:
    raise InputError(
        "Outrider reads CSV, xlsx, GeoJSON, KML, KMZ, GPX, OSM, GraphML, GeoPackage and "
        "Shapefile (the .shp, or a zip file). Export it as one of those."
    )


class _Format(NamedTuple):
    """The endings of a format's files, and the reader for one that is a single layer."""

    endings: tuple[str, ...]
    read: Callable[[Path, Role, Choices], Layer] = _refuse


_FORMATS = {
    "osm": _Format(
        (".pbf", ".osm", ".osm.gz", ".osm.bz2"),
        lambda path, role, _: osm_layer(path, role.osm, role.limit),
    ),
    "json": _Format((".json", ".geojson", ".plan"), _read_json),
    "json lines": _Format((".geojsonl", ".geojsons", ".ndjson", ".jsonl"), _read_json_lines),
    "kml": _Format((".kml", ".kmz"), _read_kml),
    "gpx": _Format((".gpx",), _read_gpx),
    "graphml": _Format((".graphml",), lambda path, role, _: graphml_layer(path, role.limit)),
    "table": _Format((), _read_placed_rows),
    "gis": _Format((".shp", ".gpkg")),
    "archive": _Format((".zip",)),
    "unread": _Format(
        (".dbf", ".shx", ".prj", ".pdf", ".docx", ".gz", ".rar", ".7z", ".tif", ".tiff")
    ),
}


def read_table(path: Path, schema: Schema, choices: Choices, limit: files.Limit) -> Table:
    """Read a spreadsheet by the schema, or the attributes and the points of a map file."""
    chosen = choices.columns
    check_roles(chosen, schema.columns)
    if format_of(path) == "table":
        rows = read_rows(
            path,
            lambda rows: schema.header_in(rows, chosen) is not None,
            encoding=choices.encoding,
            sheet=choices.layer,
            sheet_option=choices.sheet_option,
        )
        return table_of_rows(rows, schema, chosen, limit=limit)
    role = Role("villages", (("point",),), limit=limit)
    features = read_layer(path, role, replace(choices, columns={})).features
    attributes = [
        (feature.where, {**feature.properties, **_degrees(feature)}) for feature in features
    ]
    return table_of_attributes(attributes, schema, chosen)


def _degrees(feature: Feature) -> dict[str, float]:
    points = [part.rings[0][0].tolist() for part in feature.parts if part.kind == "point"]
    return dict(zip(("lon", "lat"), points[0], strict=True)) if points else {}
