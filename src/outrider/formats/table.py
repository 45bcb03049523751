"""Turns rows of text, from a CSV, a workbook or the properties of map features, into sites."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from outrider.formats import cells
from outrider.formats.columns import candidates, find_columns, is_hxl
from outrider.formats.quantities import amount, decimal_mark, people
from outrider.formats.sites import Site, SiteList, Skipped
from outrider.model.errors import InputError, some_of
from outrider.model.network import check_size

T = TypeVar("T")

Rows = Sequence[Sequence[str]]

HEADER_WITHIN = 50


class Feature(NamedTuple):
    """A point of a map file. It has no position if `lon` is None."""

    where: str
    lon: float | None
    lat: float | None
    properties: Mapping[str, object]


class _Marks(NamedTuple):
    """The decimal mark of each role's numbers, where the table shows one."""

    demand: str | None
    people: str | None


def find_header(rows: Rows, chosen: Mapping[str, str]) -> int | None:
    """The first row that names coordinate columns, or else the row above HXL tags."""
    wanted = {cells.folded(heading) for heading in chosen.values() if heading}
    for number, row in enumerate(rows[:HEADER_WITHIN]):
        if is_hxl(row):
            return number - 1 if number and sum(map(bool, rows[number - 1])) > 1 else number
        has = {role for role in ("lat", "lon", "x", "y", "position") if candidates(row, role)}
        if wanted & {cells.folded(cell) for cell in row}:
            has |= chosen.keys()
        if (
            {"lat", "lon"} <= has
            or {"x", "y"} <= has
            or ("position" in has and sum(map(bool, row)) > 1)
        ):
            return number
    return None


def sites_from_rows(rows: Rows, chosen: Mapping[str, str], *, names_suffice: bool) -> SiteList:
    """With `names_suffice`, as when the user has travel times, coordinates are optional."""
    header = find_header(rows, chosen)
    if header is None and names_suffice:
        named = (n for n, row in enumerate(rows[:HEADER_WITHIN]) if candidates(row, "name"))
        header = next(named, None)
    if header is None:
        first = next((row for row in rows if sum(map(bool, row)) > 1), rows[0] if rows else [])
        raise InputError(
            f"No row names the coordinates; the first holds {some_of(map(repr, first))}. Head the "
            "columns lat and lon (or x and y), or give --column lat=HEADING --column lon=HEADING."
        )
    headings = rows[header]
    tags = next((row for row in rows[header : header + 3] if is_hxl(row)), [])
    columns = find_columns(headings, tags, chosen)
    geographic = {"lat", "lon"} <= columns.keys() or not columns.keys() & {"x", "y"}
    placed = (
        {"lat", "lon"} <= columns.keys() or {"x", "y"} <= columns.keys() or "position" in columns
    )
    if not placed and not names_suffice:
        raise InputError(f"Row {header + 1} lacks a coordinate. Add --column lat=… --column lon=….")
    listed = SiteList([], geographic and placed)
    found = list(records(rows, header, tags, columns))
    mark = decimal_mark(
        [record.text(role) for record in found for role in ("demand", "x", "y")],
        [record.text(role) for record in found for role in ("lat", "lon")],
    )
    marks = _Marks(mark, decimal_mark(record.text("people") for record in found))
    for record in found:
        x, y = record.position(geographic) if placed else (None, None)
        _add(listed, record, x, y, marks, needs_position=placed)
    if not geographic:
        _refuse_grouped_digits(rows[header + 1 :], columns["x"], columns["y"])
    return _without_placeholders(listed)


def records(
    rows: Rows,
    header: int,
    tags: Sequence[str],
    columns: Mapping[str, int],
    *,
    can_ignore: bool = True,
) -> Iterator["Record"]:
    """The rows below the header, but for empty ones and repeats of it."""
    headings = rows[header]
    for number, row in enumerate(rows[header + 1 :], start=header + 2):
        if not any(row) or list(row) in (list(headings), list(tags)):
            continue
        if any(row[max(len(headings), len(tags)) :]):
            raise InputError(
                f"Row {number} has more cells than the header. A name or a number that holds the "
                "separator must be in double quotes."
            )
        yield Record(f"row {number}", row, headings, columns, can_ignore)


def sites_from_features(features: Iterable[Feature], chosen: Mapping[str, str]) -> SiteList:
    features = list(features)
    check_size(sum(feature.lon is not None for feature in features))
    # Keys that differ only in case are one column.
    tables = [
        {key.casefold().strip(): value for key, value in f.properties.items()} for f in features
    ]
    headings = list(dict.fromkeys(key for table in tables for key in table))[:1000]
    columns = find_columns(
        headings, [], dict.fromkeys(("lat", "lon", "x", "y", "position"), "") | dict(chosen)
    )
    listed = SiteList([])
    found = [
        Record(feature.where, [cells.tidy(table.get(key)) for key in headings], headings, columns)
        for feature, table in zip(features, tables, strict=True)
    ]
    marks = _Marks(".", decimal_mark(record.text("people") for record in found))
    for feature, record in zip(features, found, strict=True):
        _add(listed, record, feature.lon, feature.lat, marks, needs_position=True)
    return _without_placeholders(listed)


def _add(
    listed: SiteList,
    record: "Record",
    x: float | None,
    y: float | None,
    marks: _Marks,
    *,
    needs_position: bool,
) -> None:
    if needs_position and (x is None or y is None):
        listed.skipped.append(
            Skipped(record.text("name") or record.where, f"{record.where} has no coordinates")
        )
    else:
        listed.sites.append(record.site(x, y, marks))
        check_size(len(listed.sites))


def _without_placeholders(listed: SiteList) -> SiteList:
    """Among places that are nowhere near it, 0, 0 stands for a missing position."""
    real = [site for site in listed.sites if site.x or site.y]
    if (
        listed.geographic
        and len(real) > 1
        and all(abs(s.x or 0) + abs(s.y or 0) > 10 for s in real)
    ):
        for site in listed.sites:
            if not site.x and not site.y:
                listed.skipped.append(
                    Skipped(site.name or site.where, f"{site.where} has 0, 0 for coordinates")
                )
        listed.sites = real
    return listed


def _refuse_grouped_digits(rows: Rows, *columns: int) -> None:
    """1,234 may be above a thousand or below two, unless another cell shows a decimal comma."""
    texts = [row[column] for row in rows for column in columns if column < len(row)]
    commas = [text for text in texts if "," in text and "." not in text]
    if commas and all(re.fullmatch(r"-?[1-9][0-9]{0,2},[0-9]{3}", text) for text in commas):
        raise InputError(
            f"The coordinate {commas[0]!r} may have a decimal comma or a thousands separator. "
            "Write the x and y columns with a decimal point and no grouping."
        )


class Record(NamedTuple):
    where: str
    row: Sequence[str]
    headings: Sequence[str]
    columns: Mapping[str, int]
    can_ignore: bool = True  # whether --column applies to this table

    def text(self, role: str) -> str:
        column = self.columns.get(role, len(self.row))
        return self.row[column] if column < len(self.row) else ""

    def heading(self, role: str) -> str:
        column = self.columns.get(role, len(self.headings))
        return self.headings[column] if column < len(self.headings) else role

    def angle(self, role: str, hemispheres: str) -> float | None:
        """The hemisphere may stand in the heading, or in a column of its own beside the degrees."""
        angle, column = (
            self.value(role, lambda text: cells.degrees(text, hemispheres)),
            self.columns[role],
        )
        beside = (
            self.row[column + 1 : column + 2] if column + 1 not in self.columns.values() else []
        )
        for text in (self.text(role), *beside, self.heading(role)):
            words = re.findall(r"(?<![a-z])(north|south|east|west|[nsew])(?![a-z])", text.lower())
            if sides := {word[0].upper() for word in words} & set(hemispheres):
                whole = text not in beside or len(text) <= 5
                if whole and angle is not None and len(sides) == 1:
                    return -abs(angle) if sides == {hemispheres[1]} else angle
        return angle

    def value(self, role: str, parse: Callable[[str], T]) -> T | None:
        text = self.text(role)
        try:
            return None if cells.is_blank(text) else parse(text)
        except ValueError as error:
            name = f" ({self.text('name')!r})" if self.text("name") else ""
            heading = self.heading(role)
            optional = self.can_ignore and role not in ("lat", "lon", "x", "y", "position")
            ignore = f" To ignore the column, give --column {role}=" if optional else ""
            raise InputError(
                f"In {self.where}{name}, {heading!r} is {text[:80]!r}. {error}{ignore}"
            ) from None

    def position(self, geographic: bool) -> tuple[float | None, float | None]:
        if not geographic:
            return self.value("x", cells.number), self.value("y", cells.number)
        if "lat" in self.columns and "lon" in self.columns:
            lat = self.angle("lat", "NS")
            return self.angle("lon", "EW"), lat
        lat, lon = self.value("position", cells.lat_lon) or (None, None)
        return lon, lat

    def site(self, x: float | None, y: float | None, marks: _Marks) -> Site:
        return Site(
            self.text("name"),
            self.where,
            x,
            y,
            self.value("damaged", cells.flag),
            self.value("probability", cells.probability),
            self.value("service", lambda text: cells.minutes(text, self.heading("service"))),
            bool(self.value("truck_only", cells.flag)),
            self.value("demand", lambda text: amount(text, self.heading("demand"), marks.demand)),
            people=self.value(
                "people", lambda text: people(text, self.heading("people"), marks.people)
            ),
            code=self.text("code"),
        )
