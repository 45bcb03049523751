"""Reads the crews' printed pages as plain text."""

import html
import re
from typing import NamedTuple


def text_of(markup):
    """Return the words that a piece of a page shows."""
    return " ".join(html.unescape(re.sub(r"(?s)<style.*?</style>|<[^>]+>", " ", markup)).split())


class Waybill(NamedTuple):
    """`load`, `back` and each of the `stops`, by its place, hold the quantity of each item."""

    number: str
    head: dict[str, str]
    load: dict[str, float]
    stops: list[tuple[str, dict[str, float]]]
    back: dict[str, float]
    text: str


def waybills_in(markup):
    found = []
    for table in re.findall(r'(?s)<table class="waybill">.*?</table>', markup):
        head = {
            key: text_of(value) for key, value in re.findall("<dt>(.*?)</dt><dd>(.*?)</dd>", table)
        }
        (_, load), *stops, (_, back) = map(_block, table.split("<tbody>")[1:])
        number = re.search("<h2>Waybill (.*?)<", table)[1]
        found.append(Waybill(number, head, load, stops, back, text_of(table)))
    return found


def _block(markup):
    items = re.findall(r'<td><bdi>(.*?)</bdi></td><td class="number">([\d.]+)', markup)
    place = text_of(re.search("<strong>(.*?)</strong>", markup)[1])
    return place, {html.unescape(item): float(quantity) for item, quantity in items}
