"""Measures an xlsx or ods workbook before it is opened, and refuses one that is past the limits.

The library fills in every cell up to the farthest, and copies a text for each cell that repeats it.
So a small file could exhaust the memory.
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import IO
from xml.parsers import expat

from outrider.basics.errors import InputError, TooLargeError
from outrider.formats.files import MB, check_bytes, open_archive
from outrider.formats.xml_stream import ENTITIES

MAX_UNPACKED_BYTES = 200 * MB
MAX_CELLS = 20_000_000

Merge = tuple[tuple[int, int], tuple[int, int]]
"""The row and the column of the first and of the last of some merged cells, counted from 0."""

_WITH_REPEATS = "With its repeated texts, the workbook is"
_VALUES = ("value", "value-type", "formula")  # how the attributes of a filled ods cell end
_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,9})([0-9]{1,12})["'][^<>]*(?<!/)>"""
)
_SHARED_TEXT = re.compile(rb"""\bt=["']s["'][^<>]*>\s*<(?:\w+:)?v>\s*(\d{1,12})""")


def check_cells(cells: int) -> None:
    """Raise a `TooLargeError` if a sheet spans too many cells."""
    if cells > MAX_CELLS:
        raise TooLargeError(
            f"It spans more than the limit of {MAX_CELLS:,} cells. Delete stray cells far from "
            "the table."
        )


def checked_merges(data: bytes) -> dict[str, list[Merge]]:
    """Refuse a zipped workbook that is past a limit, or that declares XML entities.

    For an ods file, return the merged cells of each sheet, which the library does not tell.
    """
    with open_archive(data, MAX_UNPACKED_BYTES) as archive:
        names = [name for name in archive.namelist() if name.lower().endswith((".xml", ".rels"))]
        uses, lengths = Counter[bytes](), list[int]()
        for name in names:
            with archive.open(name) as member:
                uses += _checked_xlsx_member(member)
            if name.lower().endswith("sharedstrings.xml"):
                lengths = list(map(len, re.split(rb"<(?:\w+:)?si\b", archive.read(name))[1:]))
        texts = sum(count * lengths[int(n)] for n, count in uses.items() if int(n) < len(lengths))
        check_bytes(texts, MAX_UNPACKED_BYTES, _WITH_REPEATS)
        if "content.xml" not in names:
            return {}
        with archive.open("content.xml") as member:
            return _OdsScan(member).merges


def _checked_xlsx_member(member: IO[bytes]) -> Counter[bytes]:
    """Check the extent of a sheet, and return how often it uses each shared text."""
    uses, rows, columns = Counter[bytes](), 0, 0
    for piece in _pieces(member):
        if b"<!ENTITY" in piece:
            raise InputError(ENTITIES)
        cells = _FILLED_CELL.findall(piece)
        rows = max(rows, *map(int, {row for _, row in cells}), 0)
        columns = max(columns, *map(_column_number, {letters for letters, _ in cells}), 0)
        check_cells(rows * columns)
        uses.update(_SHARED_TEXT.findall(piece))
    return uses


def _pieces(member: IO[bytes]) -> Iterator[bytes]:
    """Yield the XML in pieces that end where a tag closes, so that no cell is cut before its value."""
    rest = b""
    while piece := member.read(4 * MB):
        whole, end, rest = (rest + piece).rpartition(b"</")
        yield whole + end
    yield rest


def _column_number(letters: bytes) -> int:
    digits = enumerate(reversed(letters.upper()))
    return sum((letter - ord("A") + 1) * 26**power for power, letter in digits)


class _OdsScan:
    """Goes through an ods file's content, in which a row or a cell may be repeated at will."""

    def __init__(self, content: IO[bytes]):
        self.merges: dict[str, list[Merge]] = {}
        self._sheet_merges: list[Merge] = []
        self._cells_before = self._letters = 0  # the library holds all sheets at once
        self._height = self._width = 0  # of the sheet, as far as it is filled
        self._rows = self._columns = range(0)  # those that the present cell stands for
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = lambda text: self._fill(len(text.strip()))
        try:
            parser.ParseFile(content)
        except expat.ExpatError as error:
            raise ValueError(error) from None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        def count(name: str) -> int:
            return min(max(1, int(attributes.get(name, 1))), MAX_UNPACKED_BYTES + 1)

        if tag == "table:table":
            self._cells_before += self._height * self._width
            self._height = self._width = 0
            self._rows = self._columns = range(0)
            self._sheet_merges = self.merges.setdefault(attributes.get("table:name", ""), [])
        elif tag == "table:table-row":
            top, self._columns = self._rows.stop, range(0)
            self._rows = range(top, top + count("table:number-rows-repeated"))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            top, left = self._rows.start, self._columns.stop
            self._columns = range(left, left + count("table:number-columns-repeated"))
            self._fill(sum(len(text) for key, text in attributes.items() if key.endswith(_VALUES)))
            if (spanned := count("table:number-rows-spanned")) > 1:
                self._sheet_merges.append(((top, left), (top + spanned - 1, left)))
        elif tag == "text:s":  # a run of spaces
            self._fill(count("text:c"))

    def _fill(self, letters: int) -> None:
        if letters:
            self._height, self._width = self._rows.stop, max(self._width, self._columns.stop)
            self._letters += letters * len(self._rows) * len(self._columns)
            check_cells(self._cells_before + self._height * self._width)
            check_bytes(self._letters, MAX_UNPACKED_BYTES, _WITH_REPEATS)
