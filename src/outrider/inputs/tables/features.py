"""Turns the rows of a CSV file or a workbook into features, by finding their coordinates."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.messages import Message
from outrider.basics.wording import some_of
from outrider.formats import cells
from outrider.formats.features import Feature, Layer, Part, point, wkt_parts
from outrider.formats.files import warn
from outrider.formats.spreadsheet import HEADER_WITHIN, Rows, read_rows
from outrider.inputs.tables import geonames, utm
from outrider.inputs.tables.columns import POSITION_ROLES, candidates, find_columns, is_hxl
from outrider.inputs.tables.quantities import decimal_mark
from outrider.inputs.tables.records import Record, records
from outrider.options.roles import column_option

_WKT = re.compile(
    r"(?:SRID=(\d+); ?)?((?:MULTI)?(POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION)\b.*)"
)
_IN_ONE_CELL = {"position", "shape"}
_LONGITUDE_FIRST = re.compile(r"(?<![a-z])(lon|lng|x\W).*(lat|y\b)")
_TOTAL = re.compile(
    r"((grand )?total[es]?|summ?e?|gesamt|average|mean|toplam|итого|всего|المجموع|合计):?"
)


def table_layer(
    path: Path,
    chosen: Mapping[str, str],
    *,
    encoding: str | None,
    sheet: str | None,
    names_suffice: bool,
    keeps_bad_rows: bool = False,
) -> Layer:
    """Read a table as a feature for each row, with its other columns as properties.

    `chosen` holds the heading that the user named for each role. With `names_suffice`, as when the
    user gives travel times, coordinates are optional. With `keeps_bad_rows`, a row whose position
    cannot be read gives a feature with a `fault`, and no error.
    """
    rows = _rows(path, chosen, encoding, sheet)
    if geonames.is_dump(rows):
        return geonames.settlements(rows, path)
    header = _header(rows, chosen, names_suffice)
    tags = next((row for row in rows[header : header + 3] if is_hxl(row)), [])
    columns = find_columns(rows[header], tags, chosen, ("name", "zone", *POSITION_ROLES))
    on_plane = {"x", "y"} <= columns.keys() and not {"lat", "lon"} <= columns.keys()
    placed = on_plane or {"lat", "lon"} <= columns.keys() or bool(columns.keys() & _IN_ONE_CELL)
    if not placed and not names_suffice:
        mend = Message(
            "Add --column lat=… --column lon=….",
            "Choose the columns of latitude and longitude.",
            "columns",
        )
        raise InputError(f"Row {header + 1} lacks a coordinate. " + mend)
    found = list(records(rows, header, tags, columns, keeps_bad_rows=keeps_bad_rows))
    if found and _is_total(found[-1]):
        total = found.pop()
        warn(
            path,
            f"The last row, {total.where}, is left out as a total. If it is a place, rename it.",
        )
    if on_plane:
        _refuse_grouped_digits(found)
    headings = _distinct([*rows[header], *[""] * (len(tags) - len(rows[header]))])
    used = {columns.get(role) for role in POSITION_ROLES}
    kept = [column for column in range(len(headings)) if column not in used]
    shape_columns = (
        []
        if on_plane
        else sorted({*candidates(rows[header], "shape"), columns.get("shape", -1)} - {-1})
    )
    shape_columns = [
        column
        for column in shape_columns
        if column != columns.get("position") and chosen.get("shape") != ""
    ]
    features = []
    for record in found:
        parts, fault = [], record.fault
        try:
            parts = [] if fault else _parts(record, on_plane, shape_columns)
        except InputError as error:
            if not keeps_bad_rows:
                raise
            fault = error.message
        properties = {
            headings[column]: record.row[column] if column < len(record.row) else ""
            for column in kept
        }
        features.append(Feature(record.where, parts, properties, fault))
    layer = Layer(
        features,
        "table",
        _stated_system(found),
        coordinates="plane" if on_plane else "degrees" if placed else "none",
        hxl_tags=dict(zip(headings, tags, strict=False)),
        decimal_mark=decimal_mark(
            [record.text(role) for record in found for role in ("x", "y")],
            [record.text(role) for record in found for role in ("lat", "lon")],
        ),
    )
    if on_plane and utm.are_zones(zones := [record.text("zone") for record in found]):
        warn(path, "Its coordinates are taken as UTM metres, on WGS 84.")
        return replace(layer, features=utm.in_degrees(features, zones), coordinates="degrees")
    return layer


def _rows(path: Path, chosen: Mapping[str, str], encoding: str | None, sheet: str | None) -> Rows:
    def fits(rows: Rows) -> bool:
        return geonames.is_dump(rows) or _find_header(rows, chosen) is not None

    return read_rows(path, fits, encoding=encoding, sheet=sheet)


def rows_from_header(
    path: Path, chosen: Mapping[str, str], encoding: str | None, sheet: str | None
) -> Rows:
    """Return the rows from the header on, or none for a GeoNames dump, which has no header.

    If no row names coordinates, the header is the first row that is nearly as full as the fullest.
    """
    rows = _rows(path, chosen, encoding, sheet)
    if not rows or geonames.is_dump(rows):
        return []
    filled = [sum(map(bool, row)) for row in rows[:HEADER_WITHIN]]
    nearly_full = next(number for number, count in enumerate(filled) if count >= 0.75 * max(filled))
    header = _find_header(rows, chosen)
    return rows[nearly_full if header is None else header :]


def _header(rows: Rows, chosen: Mapping[str, str], names_suffice: bool) -> int:
    header = _find_header(rows, chosen)
    if header is None and names_suffice:
        name = cells.folded(chosen.get("name", ""))
        named = (
            number
            for number, row in enumerate(rows[:HEADER_WITHIN])
            if candidates(row, "name") or (name and name in map(cells.folded, row))
        )
        header = next(named, None)
    if header is None:
        first = next((row for row in rows if sum(map(bool, row)) > 1), rows[0] if rows else [])
        raise InputError(
            f"No row names the coordinates; the first holds {some_of(repr(cell[:40]) for cell in first)}. "
            "Head the columns lat and lon"
            + Message(
                " (or x and y, or WKT); for villages you can also give "
                + column_option("lat")
                + " "
                + column_option("lon"),
                on_page=", or choose them in the preview",
            )
            + "."
        )
    return header


def _find_header(rows: Rows, chosen: Mapping[str, str]) -> int | None:
    """Return the first row that names coordinates or stands above HXL tags, or None."""
    wanted = {cells.folded(heading) for heading in chosen.values() if heading}
    for number, row in enumerate(rows[:HEADER_WITHIN]):
        if is_hxl(row):
            return number - 1 if number and sum(map(bool, rows[number - 1])) > 1 else number
        has = {role for role in POSITION_ROLES if candidates(row, role)}
        if wanted & {cells.folded(cell) for cell in row}:
            has |= chosen.keys()
        if {"lat", "lon"} <= has or {"x", "y"} <= has:
            return number
        # A lone "Coordinates" is a title, unless a shape stands below it.
        below = "".join(rows[number + 1][:1]).upper() if number + 1 < len(rows) else ""
        if has & _IN_ONE_CELL and (sum(map(bool, row)) > 1 or _WKT.match(below)):
            return number
    return None


def _is_total(record: Record) -> bool:
    """Return whether the row is a total, with sums or means in place of coordinates.

    A total with no coordinates is skipped like any other such row.
    """
    label = cells.folded(next(filter(None, record.row)))
    return bool(_TOTAL.fullmatch(label)) and any(map(record.text, POSITION_ROLES))


def _distinct(headings: Sequence[str]) -> list[str]:
    """Return the headings with repeats numbered, as in "name" and "name (2)"."""
    seen, distinct = Counter[str](), []
    for heading in headings:
        seen[key := heading.casefold()] += 1
        distinct.append(heading if seen[key] == 1 else f"{heading} ({seen[key]})")
    return distinct


def _parts(record: Record, on_plane: bool, shape_columns: list[int]) -> list[Part]:
    """Return the row's point, and any line or area that it has as well."""
    if on_plane or {"lat", "lon"} <= record.columns.keys():
        x, y = record.position(geographic=not on_plane)
        parts = [] if x is None or y is None else [point(x, y)]
    else:
        parts = record.value("position", _geometry) or []
        if _LONGITUDE_FIRST.search(cells.folded(record.heading("position"))) and not _WKT.match(
            record.text("position")
        ):
            parts = [part._replace(rings=[part.rings[0][:, ::-1]]) for part in parts]
    if parts and {"end_lat", "end_lon"} <= record.columns.keys():
        y, x = record.angle("end_lat", "NS"), record.angle("end_lon", "EW")
        if x is not None and y is not None:
            parts.append(Part("line", [np.vstack([parts[0].rings[0], (x, y)])]))
    for column in shape_columns:
        cell = record._replace(columns={**record.columns, "shape": column})
        text = cell.text("shape").upper()
        if (
            not parts
            or (";" in text and not text.startswith("SRID"))
            or re.search("LINESTRING|POLYGON", text)
        ):
            parts += cell.value("shape", _geometry) or []
    return parts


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
