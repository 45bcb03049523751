"""Reads the placemarks of KML and KMZ."""

import io
import re
from xml.etree.ElementTree import Element

from outrider.formats.files import MB, open_archive
from outrider.formats.markup import elements
from outrider.formats.shapes import Part, Shape, ring
from outrider.model.errors import InputError
from outrider.model.numbers import Floats

MAX_UNPACKED_BYTES = 200 * MB


def kml_shapes(data: bytes) -> list[Shape]:
    documents = [data]
    if data.startswith(b"PK"):
        with open_archive(data, MAX_UNPACKED_BYTES) as archive:
            names = [
                n for n in archive.namelist() if n.lower().endswith(".kml") and "__MACOSX" not in n
            ]
            documents = [archive.read(name) for name in names]
        if not documents:
            raise InputError("The archive holds no .kml file. Export it again as KMZ.")
    shapes: list[Shape] = []
    for document in documents:
        for placemark in elements(io.BytesIO(document.lstrip()), {"Placemark"}):
            shapes.append(_shape(placemark, f"placemark {len(shapes) + 1}"))
    return shapes


def _shape(placemark: Element, where: str) -> Shape:
    properties = {data.get("name", ""): data.findtext("value") for data in placemark.iter("Data")}
    properties |= {data.get("name", ""): data.text for data in placemark.iter("SimpleData")}
    if name := placemark.findtext("name"):
        properties["name"] = name
    parts = [Part("point", _rings(point, where)) for point in placemark.iter("Point")]
    parts += [Part("line", _rings(line, where)) for line in placemark.iter("LineString")]
    parts += [Part("area", _rings(area, where)) for area in placemark.iter("Polygon")]
    return Shape(where, [part for part in parts if part.rings], properties)


def _rings(geometry: Element, where: str) -> list[Floats]:
    texts = [" ".join((found.text or "").split()) for found in geometry.iter("coordinates")]
    positions = [re.sub(" ?, ?", ",", text).split() for text in texts if text]
    return [ring([position.split(",") for position in own], where) for own in positions]
