"""Reads the settlements in a dump from GeoNames, which has 19 columns and no header."""

import re
from pathlib import Path

from outrider.basics.errors import InputError
from outrider.formats.features import Feature, Layer, point
from outrider.formats.files import warn
from outrider.formats.spreadsheet import Rows
from outrider.inputs.tables.records import Record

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


def settlements(rows: Rows, path: Path) -> Layer:
    """Return the dump's inhabited places, each with its name, id and population."""
    features, others = [], 0
    for number, row in enumerate(rows, start=1):
        if any(row) and len(row) < _COLUMNS:
            raise InputError(
                f"Row {number} has {len(row)} of GeoNames' 19 cells. Download it again."
            )
        if any(row) and row[_CLASS] == "P" and row[_CODE] not in _FORMER:
            record = Record(f"row {number}", row, (), {"name": _NAME, "lat": _LAT, "lon": _LON})
            x, y = record.position(geographic=True)
            people = "" if row[_PEOPLE] in ("0", "0.0") else row[_PEOPLE]  # 0 stands for unknown
            known = {"name": row[_NAME], "id": row[_ID], "population": people}
            features.append(
                Feature(record.where, [] if x is None or y is None else [point(x, y)], known)
            )
        elif any(row):
            others += 1
    if others:
        warn(path, f"{others:,} of its rows are left out, since they are no inhabited places.")
    return Layer(features, "table")
