"""Turns the rows of a CSV file or a workbook into features, by finding their coordinates."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.messages import Message
from outrider.basics.wording import some_of
from outrider.formats import cells
from outrider.formats.features import Feature, Layer, Part, point, wkt_parts
from outrider.formats.files import Limit, warn
from outrider.formats.spreadsheet import HEADER_WITHIN, Row, Rows, read_rows
from outrider.inputs.tables import geonames, utm
from outrider.inputs.tables.columns import is_headed
from outrider.inputs.tables.decimal_marks import mark_of_coordinates
from outrider.inputs.tables.headings import GEOMETRY, NAME
from outrider.inputs.tables.positions import Angles
from outrider.inputs.tables.records import Record
from outrider.inputs.tables.table import Schema, Table, table_of_rows
from outrider.options.roles import column_option

_WKT = re.compile(
    r"(?:SRID=(\d+); ?)?((?:MULTI)?(POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION)\b.*)"
)
_IN_ONE_CELL = {"position", "shape"}
_LONGITUDE_FIRST = re.compile(r"(?<![a-z])(lon|lng|x\W).*(lat|y\b)")


def _is_placed(roles: Collection[str]) -> bool:
    return {"lat", "lon"} <= {*roles} or {"x", "y"} <= {*roles} or bool(_IN_ONE_CELL & {*roles})


PLACED_ROWS = Schema(
    {"name": NAME, **GEOMETRY},
    _is_placed,
    "the coordinates",
    "Head the columns lat and lon"
    + Message(
        " (or x and y, or WKT); for villages you can also give "
        + column_option("lat")
        + " "
        + column_option("lon"),
        on_page=", or choose them in the preview",
    )
    + ".",
)
"""A table whose rows lie somewhere. Its other columns are left to whoever reads the features."""

_NAMED_ROWS = PLACED_ROWS._replace(suffices=lambda roles: _is_placed(roles) or "name" in roles)


def placed_rows(
    path: Path,
    chosen: Mapping[str, str],
    encoding: str | None,
    sheet: str | None,
    sheet_option: str,
) -> tuple[Rows, Iterator[Row]]:
    """Return the first rows of a table with coordinates, and all of its rows."""

    def fits(rows: Rows) -> bool:
        return geonames.is_dump(rows) or PLACED_ROWS.header_in(rows, chosen) is not None

    rows = read_rows(path, fits, encoding=encoding, sheet=sheet, sheet_option=sheet_option)
    head = list(islice(rows, 2 * HEADER_WITHIN))
    return head, chain(head, rows)


def table_layer(
    path: Path,
    chosen: Mapping[str, str],
    *,
    encoding: str | None,
    sheet: str | None,
    sheet_option: str,
    limit: Limit,
    names_suffice: bool,
) -> Layer:
    """Read a table as a feature for each row, with its other columns as properties.

    `chosen` holds the heading that the user named for each role. With `names_suffice`, as when the
    user gives travel times, coordinates are optional. A row whose position cannot be read gives a
    feature with a `fault`.
    """
    chosen = {role: heading for role, heading in chosen.items() if role in PLACED_ROWS.columns}
    head, rows = placed_rows(path, chosen, encoding, sheet, sheet_option)
    if geonames.is_dump(head):
        return geonames.settlements(rows, path, limit)
    table = table_of_rows(rows, _NAMED_ROWS if names_suffice else PLACED_ROWS, chosen, limit=limit)
    fields, records = table.fields, table.records
    for doubt in table.doubts:
        warn(path, doubt)
    on_plane = {"x", "y"} <= fields.keys() and not {"lat", "lon"} <= fields.keys()
    zones = [record.text("zone") for record in records]
    in_utm = on_plane and utm.are_zones(zones)
    _refuse_grouped_digits(records)
    placing = {
        fields[role].column for role in GEOMETRY if role in fields and (in_utm or role != "zone")
    }
    table.used = {column: table.used[column][-1:] for column in placing}
    shapes = _shape_columns(table) if "shape" in fields and not on_plane else []
    angles, headings = Angles(table), _distinct(table.header.headings)
    kept, features = table.unused, []
    for record in records:
        properties = {headings[column]: record.cell(column) for column in kept}
        try:
            parts = _parts(record, angles, on_plane, shapes)
            features.append(Feature(record.where, parts, properties))
        except InputError as error:
            features.append(Feature(record.where, [], properties, error.message))
    layer = Layer(
        features,
        "table",
        _stated_system(records),
        coordinates="plane" if on_plane else "degrees" if _is_placed(fields) else "none",
        hxl_tags=dict(zip(headings, table.header.tags, strict=False)),
        decimal_mark=mark_of_coordinates(records),
        placed_by=table.uses,
    )
    if in_utm:
        warn(path, "Its coordinates are taken as UTM metres, on WGS 84.")
        return replace(layer, features=utm.in_degrees(features, zones), coordinates="degrees")
    return layer


def _shape_columns(table: Table) -> list[int]:
    """Return the columns of shapes, and mark them as used. A form may ask for a trace and an area."""
    declared = GEOMETRY["shape"]
    others = [n for n in table.unused if is_headed(table.header.headings[n], declared)]
    table.used |= {column: [declared.label] for column in others}
    return sorted([table.fields["shape"].column, *others])


def _distinct(headings: Sequence[str]) -> list[str]:
    """Return the headings with repeats numbered, as in "name" and "name (2)"."""
    seen, distinct = Counter[str](), []
    for number, heading in enumerate(headings, start=1):
        heading = heading or f"column {number}"
        seen[key := heading.casefold()] += 1
        distinct.append(heading if seen[key] == 1 else f"{heading} ({seen[key]})")
    return distinct


def _parts(record: Record, angles: Angles, on_plane: bool, shape_columns: list[int]) -> list[Part]:
    """Return the row's point, and any line or area that it has as well."""
    if on_plane:
        parts = _point(record.value("x", cells.number), record.value("y", cells.number))
    elif {"lat", "lon"} <= record.fields.keys():
        parts = _point(*angles.lon_lat(record))
    else:
        parts = record.value("position", _geometry) or []
        if _LONGITUDE_FIRST.search(cells.folded(record.heading("position"))) and not _WKT.match(
            record.text("position")
        ):
            parts = [part._replace(rings=[part.rings[0][:, ::-1]]) for part in parts]
    if parts and (ends := _point(*angles.lon_lat(record, "end_"))):
        parts.append(Part("line", [np.vstack([parts[0].rings[0], ends[0].rings[0]])]))
    for column in shape_columns:
        shape = record.fields["shape"]._replace(column=column)
        cell = record._replace(fields={**record.fields, "shape": shape})
        text = cell.text("shape").upper()
        if (
            not parts
            or (";" in text and not text.startswith("SRID"))
            or re.search("LINESTRING|POLYGON", text)
        ):
            parts += cell.value("shape", _geometry) or []
    return parts


def _point(x: float | None, y: float | None) -> list[Part]:
    return [] if x is None or y is None else [point(x, y)]


def _geometry(text: str) -> list[Part]:
    """Parse WKT, or a latitude and a longitude, or several as ODK writes a trace or an area."""
    if found := _WKT.fullmatch(text.upper()):
        return [] if found[2].endswith(" EMPTY") else wkt_parts(found[2])
    corners = [corner.strip() for corner in text.split(";") if corner.strip()]
    if len(corners) < 2 or not all(
        re.fullmatch(r"\S+\.\d+,? \S+\.\d.*", corner) for corner in corners
    ):
        return [point(*cells.lat_lon(text)[::-1])]
    points = np.array([cells.lat_lon(corner)[::-1] for corner in corners])
    return [Part("area" if len(points) > 3 and corners[0] == corners[-1] else "line", [points])]


def _stated_system(found: Sequence[Record]) -> str | None:
    """Return the coordinate system that the rows' WKT names by its SRID, or None."""
    matches = (_WKT.match(record.text(role).upper()) for record in found for role in _IN_ONE_CELL)
    codes = {match[1] for match in matches if match and match[1]}
    if len(codes) > 1:
        raise InputError(f"Its shapes have the SRIDs {some_of(sorted(codes))}. Export them in one.")
    return f"EPSG:{codes.pop()}" if codes else None


def _refuse_grouped_digits(found: Sequence[Record]) -> None:
    """Refuse an x or y such as 1,234, unless another cell shows that commas are decimal.

    It could be above a thousand or below two.
    """
    texts = [record.text(role) for record in found for role in ("x", "y")]
    commas = [text for text in texts if "," in text and "." not in text]
    if commas and all(re.fullmatch(r"-?[1-9][0-9]{0,2},[0-9]{3}", text) for text in commas):
        raise InputError(
            f"The coordinate {commas[0]!r} may have a decimal comma or a thousands separator. "
            "Write the x and y columns with a decimal point and no grouping."
        )
