"""Reads a delimited file or a workbook as rows of text, and writes rows as CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from outrider.basics.errors import InputError
from outrider.basics.wording import some_of
from outrider.formats.cells import tidy
from outrider.formats.files import MAX_TABLE_BYTES, decode, read_bytes, start_bytes
from outrider.formats.workbook import SIGNATURES, Workbook
from outrider.formats.workbook_extent import check_cells

Row = Sequence[str]
Rows = Sequence[Row]

HEADER_WITHIN = 50  # a table's header is looked for in this many rows

# A spreadsheet may split a line at semicolons or tabs, and then takes no notice of our quotes.
_FORMULA = re.compile(r"""^(?=[-=+@\t\r'])|(?<=[;\t\r\n])(?=[ "]*[-=+@]|')""")
_GUARD = re.compile(r"^'|(?<=[;\t\r\n])'")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Return the rows as CSV that is safe to open in a spreadsheet.

    An apostrophe stands before any text that the spreadsheet could run as a formula.
    """
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        writer.writerow(_FORMULA.sub("'", cell) if isinstance(cell, str) else cell for cell in row)
    return text.getvalue()


def unguarded(cell: str) -> str:
    """Return a cell that `csv_text` has written, without the apostrophes that it added."""
    return _GUARD.sub("", cell)


def read_rows(
    path: Path,
    fits: Callable[[Rows], bool],
    *,
    encoding: str | None,
    sheet: str | None = None,
    sheet_option: str = "",
) -> Iterator[Row]:
    """Yield the rows of a delimited file, or of one sheet of a workbook, as tidied text.

    `fits` says whether rows begin like the table that is wanted. It chooses the separator, and the
    sheet if `sheet` is None. `sheet_option` names the option for that in a message, if there is one.
    """
    data = read_bytes(path, MAX_TABLE_BYTES)
    if not data.startswith(SIGNATURES):
        return _delimited_rows(decode(data, path, encoding), fits)
    book = Workbook(data)
    return book.rows(_fitting_sheet(book, fits, sheet_option) if sheet is None else sheet)


def is_workbook(path: Path) -> bool:
    """Return whether the file begins as a workbook does."""
    return start_bytes(path).startswith(SIGNATURES)


def sheet_names(path: Path) -> list[str]:
    """Return the names of the sheets that hold anything. A delimited file has none."""
    if not is_workbook(path):
        return []
    book = Workbook(read_bytes(path, MAX_TABLE_BYTES))
    return [name for name in book.names if any(map(any, book.rows(name)))]


def sheets_named(path: Path, wanted: str | None) -> Sequence[str | None]:
    """Return the sheets that the user means by a name, several with commas, or * for all.

    With none given, the one entry None leaves the choice to `read_rows`.
    """
    names = sheet_names(path) if wanted else []
    if not wanted or not names or wanted in names:
        return [wanted]
    return names if wanted == "*" else [name.strip() for name in wanted.split(",")]


def _fitting_sheet(book: Workbook, fits: Callable[[Rows], bool], sheet_option: str) -> str:
    """Return the one sheet that fits, or else the fullest, of which the caller will say what it lacks."""
    heads = {name: list(islice(book.rows(name), HEADER_WITHIN)) for name in book.names}
    fitting = [name for name, rows in heads.items() if fits(rows)]
    fitting = [name for name in fitting if name not in book.hidden] or fitting
    if len(fitting) > 1:
        raise InputError(
            f"The sheets {some_of(map(repr, fitting))} each hold such a table. "
            "Save the right one by itself"
            + (", or choose it with " + sheet_option if sheet_option else "")
            + "."
        )
    return fitting[0] if fitting else max(heads, key=lambda name: len(heads[name]), default="")


def _delimited_rows(text: str, fits: Callable[[Rows], bool]) -> Iterator[Row]:
    def merit(separator: str) -> tuple[bool, int]:
        check_cells(text.count(separator))
        rows: list[Row] = []
        with suppress(InputError):  # under a wrong separator, quotes may look wrong too
            rows.extend(islice(_split(text, separator), HEADER_WITHIN))
        return fits(rows), sum(len(row) > 1 for row in rows)

    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        text = "\n" + text[declared.end() :]
    return _split(text, max(declared[1] if declared else ",;\t|،؛，", key=merit))


def _split(text: str, separator: str) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_TABLE_BYTES))  # a cell may hold a shape
    lines = (line[0] for line in re.finditer(r".*\n|.+", text))
    number = 0
    try:
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
            # A quote that is never closed would swallow the rows below it.
            if any("\n" in cell and cell.count(separator) > 1 for cell in row):
                _check_quotes(text, separator, number)
            number += 1
            yield [tidy(cell) for cell in row]
    except csv.Error as error:
        raise InputError(f"Row {number + 1} cannot be read: {error}. Check its quotes.") from None


def _check_quotes(text: str, separator: str, row: int) -> None:
    if text.count('"') % 2:
        raise InputError(
            f"Row {row + 1} opens a double quote that is never closed, so the {separator!r} and "
            "the rows after it became one cell. Close the quote, or remove it."
        )
