"""Reads the settlements in a dump from GeoNames, which has 19 columns and no header."""

import re
from collections.abc import Iterable
from pathlib import Path

from outrider.basics.errors import InputError
from outrider.formats import cells
from outrider.formats.features import Feature, Layer, point
from outrider.formats.files import Limit, warn
from outrider.formats.spreadsheet import Row, Rows

_ID, _NAME, _LAT, _LON, _CLASS, _CODE, _PEOPLE, _COLUMNS = 0, 1, 4, 5, 6, 7, 14, 19
_FORMER = ("PPLH", "PPLQ", "PPLW", "PPLCH")  # historical, abandoned, destroyed


def is_dump(rows: Rows) -> bool:
    """Return whether the first row that holds anything looks like a row of a GeoNames dump."""
    first = next((row for row in rows if any(row)), [])
    return len(first) >= _COLUMNS and bool(
        re.fullmatch(
            r"[\d.]+ [A-Z] [A-Z][A-Z\d]{1,4}", f"{first[_ID]} {first[_CLASS]} {first[_CODE]}"
        )
    )


def settlements(rows: Iterable[Row], path: Path, limit: Limit) -> Layer:
    """Return the dump's inhabited places, each with its name, id and population."""
    features, others = list[Feature](), 0
    for number, row in ((number, row) for number, row in enumerate(rows, start=1) if any(row)):
        try:
            if len(row) < _COLUMNS:
                raise ValueError
            place = point(cells.number(row[_LON]), cells.number(row[_LAT]))
        except ValueError:
            raise InputError(
                f"Row {number} is not GeoNames' 19 cells with a position. Download it again."
            ) from None
        if row[_CLASS] == "P" and row[_CODE] not in _FORMER:
            people = "" if row[_PEOPLE] in ("0", "0.0") else row[_PEOPLE]  # 0 stands for unknown
            known = {"name": row[_NAME], "id": row[_ID], "population": people}
            features.append(Feature(f"row {number}", [place], known))
            limit.check(len(features))
        else:
            others += 1
    if others:
        warn(path, f"{others:,} of its rows are left out, since they are no inhabited places.")
    return Layer(features, "table")
