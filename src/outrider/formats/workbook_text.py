"""Writes into an xlsx workbook's cells what its user sees there, and the library would not tell.

A number may show a unit by its format alone, as 2200 does under `#,##0 "lb"`. And a formula that no
spreadsheet has worked out yet would read as an empty cell.
"""

import io
import re
import zipfile

from outrider.formats.files import open_archive
from outrider.formats.workbook_extent import MAX_UNPACKED_BYTES

_FORMAT_WITH_UNIT = re.compile(
    rb'<numFmt numFmtId="(\d+)" formatCode="[#0,.]*[#0](?:\\? )?((?:&quot;[^&<>"]{1,20}&quot;|\\[A-Za-z/])+)"'
)
_CELL = re.compile(
    rb"<c ([^<>]*)(?<!/)>(?:<f\b[^<>]*?(?:/>|>([^<]*)</f>))?(?:<v>([^<]*)</v>|<v ?/>)?</c>"
)
_NO_RESULT = re.compile(rb"</f>(<v></v>|<v ?/>)?</c>")


def with_shown_text(data: bytes) -> bytes:
    """Return the workbook with such cells as text, or as it is if it has none."""
    with open_archive(data, MAX_UNPACKED_BYTES) as archive:
        names = archive.namelist()
        units = _units(archive.read("xl/styles.xml")) if "xl/styles.xml" in names else {}
        sheets = [name for name in names if re.fullmatch(r"xl/worksheets/[^/]*\.xml", name)]
        if not (units or any(_NO_RESULT.search(archive.read(name)) for name in sheets)):
            return data
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as rewritten:
            for name in dict.fromkeys(names):
                content = archive.read(name)
                shown = (
                    _CELL.sub(lambda cell: _shown(cell, units), content)
                    if name in sheets
                    else content
                )
                rewritten.writestr(name, shown)
    return copy.getvalue()


def _units(styles: bytes) -> dict[bytes, bytes]:
    """Return the unit that each style of cell shows after a number, by the style's index."""
    units = {
        format_: re.sub(rb"&quot;|\\", b"", unit)
        for format_, unit in _FORMAT_WITH_UNIT.findall(styles)
    }
    of_cells = styles.partition(b"<cellXfs")[2].partition(b"</cellXfs")[0]
    formats = re.findall(rb'<xf\b(?:[^<>]*?numFmtId="(\d+)")?', of_cells)
    return {b"%d" % n: units[format_] for n, format_ in enumerate(formats) if format_ in units}


def _shown(cell: re.Match[bytes], units: dict[bytes, bytes]) -> bytes:
    attributes = dict(re.findall(rb'(\w+)="([^"]*)"', cell[1]))
    formula, value, unit = cell[2], cell[3], units.get(attributes.get(b"s", b""))
    if attributes.get(b"t", b"n") != b"n" or not ((value and unit) or (formula and not value)):
        return cell[0]
    # A fourth decimal keeps 1.125 from looking like a thousand and more.
    text = (
        re.sub(rb"\.\d{3}$", rb"\g<0>0", value) + b" " + (unit or b"") if value else b"=" + formula
    )
    return b'<c %s t="inlineStr"><is><t>%s</t></is></c>' % (cell[1].replace(b't="n"', b""), text)
