"""Reads the sheets of a workbook: xlsx, xls or ods."""

import io
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from outrider.basics.errors import InputError
from outrider.basics.wording import some_of
from outrider.formats.cells import cell_of
from outrider.formats.workbook_extent import Merge, checked_merges
from outrider.formats.workbook_text import with_shown_text

_ZIP = b"PK\x03\x04"
SIGNATURES = _ZIP, b"\xd0\xcf\x11\xe0"  # the second is that of xls


class Workbook:
    """An open workbook, with the `names` of its sheets and the names of those that are `hidden`."""

    def __init__(self, data: bytes):
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        self._ods_merges: dict[str, list[Merge]] = {}
        if data.startswith(_ZIP):
            self._ods_merges = checked_merges(data)
            data = with_shown_text(data)
        with _explained():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.names = self._book.sheet_names
        sheets = self._book.sheets_metadata
        self.hidden = {sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible}

    def rows(self, name: str) -> Iterator[list[str]]:
        """Yield the sheet's rows from its first cell on. Merged rows each get the value of their first."""
        if name not in self.names:
            raise InputError(
                f"There is no sheet {name!r}. Choose {some_of(map(repr, self.names))}."
            )
        with _explained():
            sheet = self._book.get_sheet_by_name(name)
            merges: list[Merge] = sheet.merged_cell_ranges or self._ods_merges.get(name, [])
        if sheet.start is None:
            return
        starting = defaultdict(list)
        for (top, left), (bottom, _) in merges:
            starting[top].append((left, bottom))
        carried: dict[int, tuple[int, str]] = {}  # by column: the merge's last row, and its cell
        margin = [""] * sheet.start[1]  # the library leaves out the empty columns on the left
        for number, values in enumerate(sheet.iter_rows()):
            row = margin + ["" if value == "" else cell_of(value) for value in values]
            carried = {column: merge for column, merge in carried.items() if merge[0] >= number}
            for column, (_, cell) in carried.items():
                row[column] = cell
            for column, bottom in starting.get(number, ()):
                if any(row[column : column + 1]):
                    carried[column] = bottom, cell_of(row[column], merged=True)
            yield row


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust library is no Exception
        raise InputError(
            f"The workbook cannot be read ({error}). Save it again, or as CSV."
        ) from None
