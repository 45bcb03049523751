"""Reads a delimited file or a workbook as rows of text, and writes rows as CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from pathlib import Path

from outrider.basics.errors import InputError, TooLargeError
from outrider.basics.messages import Message
from outrider.basics.wording import some_of
from outrider.formats.cells import tidy
from outrider.formats.files import MAX_TABLE_BYTES, MB, decode, open_archive, read_bytes
from outrider.options.table import option

Rows = Sequence[Sequence[str]]

HEADER_WITHIN = 50  # a table's header is looked for in this many rows
MAX_UNPACKED_BYTES = 200 * MB
MAX_CELLS = 20_000_000

_FORMULA = tuple("=+-@\t\r'")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Return the rows as CSV that is safe to open in a spreadsheet."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:  # the apostrophe keeps a spreadsheet from running a name as a formula
        writer.writerow(
            "'" + cell if isinstance(cell, str) and cell.startswith(_FORMULA) else cell
            for cell in row
        )
    return text.getvalue()


def read_rows(
    path: Path, fits: Callable[[Rows], bool], *, encoding: str | None, sheet: str | None
) -> Rows:
    """Return the rows of a delimited file, or of one sheet of a workbook, as tidied text.

    `fits` says whether rows begin like the table that is wanted. It chooses the separator, and the
    sheet if `sheet` is None.
    """
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith((_ZIP, _OLD_EXCEL)):
        return _workbook_rows(data, fits, sheet)
    return _delimited_rows(decode(data, path, encoding), fits)


def sheet_names(path: Path) -> list[str]:
    """Return the names of the sheets that hold anything. A delimited file has none."""
    data = read_bytes(path, MAX_TABLE_BYTES)
    sheets = _sheets(data) if data.startswith((_ZIP, _OLD_EXCEL)) else {}
    return [name for name, rows in sheets.items() if any(map(any, rows))]


def _delimited_rows(text: str, fits: Callable[[Rows], bool]) -> Rows:
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        return _split("\n" + text[declared.end() :], declared[1])
    trials = {separator: _split(text, separator, HEADER_WITHIN) for separator in ",;\t|،؛，"}

    def merit(separator: str) -> tuple[bool, int]:
        rows = trials[separator]
        return fits(rows), sum(len(row) > 1 for row in rows)

    return _split(text, max(trials, key=merit))


def _split(text: str, separator: str, trial_rows: int | None = None) -> Rows:
    """Split the text into rows. With `trial_rows`, read only so many, and raise no error."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_TABLE_BYTES))  # a cell may hold a shape
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        for row in islice(reader, trial_rows):
            # A quote that is never closed would swallow the rows below it.
            if trial_rows is None and any(
                cell.count("\n") and cell.count(separator) > 1 for cell in row
            ):
                _check_quotes(text, separator, len(rows))
            rows.append([tidy(cell) for cell in row])
    except csv.Error as error:
        if trial_rows is None:
            raise InputError(
                f"Row {len(rows) + 1} cannot be read: {error}. Check its quotes."
            ) from None
    return rows


def _check_quotes(text: str, separator: str, row: int) -> None:
    if text.count('"') % 2:
        raise InputError(
            f"Row {row + 1} opens a double quote that is never closed, so the {separator!r} and "
            "the rows after it became one cell. Close the quote, or remove it."
        )


def _workbook_rows(data: bytes, fits: Callable[[Rows], bool], sheet: str | None) -> Rows:
    sheets = _sheets(data)
    if sheet is not None:
        if sheet not in sheets:
            raise InputError(f"There is no sheet {sheet!r}. Choose {some_of(map(repr, sheets))}.")
        return sheets[sheet]
    fitting = [name for name, rows in sheets.items() if fits(rows)]
    if len(fitting) > 1:
        raise InputError(
            f"The sheets {some_of(map(repr, fitting))} each hold such a table. "
            "Choose one with "
            + option("sheet")
            + Message(" (for roads or closures, " + option("layers") + ")", on_page="")
            + ", or save it by itself."
        )
    return sheets[fitting[0]] if fitting else max(sheets.values(), key=len, default=[])


def _sheets(data: bytes) -> dict[str, Rows]:
    from python_calamine import CalamineWorkbook

    if data.startswith(_ZIP):
        _check_extent(data)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        tables = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust library is no Exception
        raise InputError(
            f"The workbook cannot be read ({error}). Save it again, or as CSV."
        ) from None
    return {name: [[tidy(cell) for cell in row] for row in rows] for name, rows in tables.items()}


def _check_extent(data: bytes) -> None:
    """Refuse a workbook that declares XML entities, or has a sheet that spans too many cells.

    The library fills in every cell up to the farthest, so one stray value can exhaust memory.
    """
    with open_archive(data, MAX_UNPACKED_BYTES) as archive:
        for name in archive.namelist():
            if name.endswith((".xml", ".rels")):
                content = archive.read(name)
                if b"<!ENTITY" in content:
                    raise InputError(
                        "It declares XML entities, of which the limit is 0. Save it again."
                    )
                used = re.findall(
                    rb"""<(?:\w+:)?c\b[^<>]*?\br=["']([A-Z]{1,9})([0-9]{1,12})["'][^<>]*(?<!/)>""",
                    content,
                )
                columns = max(
                    (_column_number(letters) for letters in {column for column, _ in used}),
                    default=0,
                )
                rows = max((int(row) for _, row in used), default=0)
                if rows * columns > MAX_CELLS:
                    raise TooLargeError(
                        f"A sheet spans {rows:,} rows and {columns:,} columns, more than the limit "
                        f"of {MAX_CELLS:,} cells. Delete stray cells far from the table."
                    )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1]))
