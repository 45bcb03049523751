"""Reads the placemarks of KML and KMZ."""

import io
import re
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats
from outrider.formats.features import Feature, Layer, Part, ring
from outrider.formats.files import MB, Limit, names_in, open_archive, warn
from outrider.formats.xml_stream import elements

MAX_UNPACKED_BYTES = 200 * MB

_UNREAD = {
    "NetworkLink": "points to another file, and is left out. Save a copy of what it shows.",
    "GroundOverlay": "is a picture, and is left out.",
}


def kml_layer(data: bytes, path: Path, limit: Limit) -> Layer:
    """Return the placemarks in the bytes of a KML or KMZ file. `path` names it in warnings."""
    documents, names = [data], []
    if data.startswith(b"PK"):
        with open_archive(data, MAX_UNPACKED_BYTES) as archive:
            names = [name for name in names_in(archive) if name.lower().endswith(".kml")]
            documents = [archive.read(name) for name in names]
        if not documents:
            raise InputError("The archive holds no .kml file. Export it again as KMZ.")
    features: list[Feature] = []
    packed_files = tuple(name.rpartition("/")[2] for name in names)
    for document in documents:
        # The number of placemarks in each folder that has ended while its parent is still open.
        folder_sizes: list[int] = []
        for element in elements(io.BytesIO(document.lstrip()), {"Placemark", "Folder", *_UNREAD}):
            if element.tag == "Placemark":
                features.append(_feature(element, f"placemark {len(features) + 1}"))
                limit.check(len(features))
            elif element.tag == "Folder":
                inner = [folder_sizes.pop() for _ in element.findall("Folder")]
                folder_sizes.append(sum(inner) + len(element.findall("Placemark")))
                for number in range(len(features) - folder_sizes[-1], len(features)):
                    features[number] = _in_folder(features[number], element.findtext("name"))
            elif not (element.findtext("Link/href") or "").endswith(packed_files):
                warn(
                    path,
                    f"Its {element.tag} {element.findtext('name', '')!r} {_UNREAD[element.tag]}",
                )
    return Layer(features, "kml")


def _feature(placemark: Element, where: str) -> Feature:
    properties = {data.get("name", ""): data.findtext("value") for data in placemark.iter("Data")}
    properties |= {data.get("name", ""): data.text for data in placemark.iter("SimpleData")}
    if name := placemark.findtext("name"):
        properties["name"] = name
    if (text := placemark.find("description")) is not None:
        markup = "".join(tostring(child, encoding="unicode") for child in text)
        properties.setdefault("description", (text.text or "") + markup)
    parts = [Part("point", _rings(point, where)) for point in placemark.iter("Point")]
    parts += [Part("line", _rings(line, where)) for line in placemark.iter("LineString")]
    outlines = placemark.findall("LinearRing") + placemark.findall("MultiGeometry/LinearRing")
    parts += [Part("area", _rings(area, where)) for area in (*placemark.iter("Polygon"), *outlines)]
    for track in placemark.iter("Track"):
        if positions := [(coord.text or "").split() for coord in track.iter("coord")]:
            parts.append(Part("line", [ring(positions, where)]))
    return Feature(where, [part for part in parts if part.rings], properties)


def _in_folder(feature: Feature, name: str | None) -> Feature:
    """Return the feature with the name of one more enclosing folder as a property.

    People sort placemarks into folders such as "Destroyed". The innermost has the key `folder`, the
    next `folder_`, and so on.
    """
    key = "folder" + "_" * sum(heading.startswith("folder") for heading in feature.properties)
    return feature._replace(properties={**feature.properties, key: name})


def _rings(geometry: Element, where: str) -> list[Floats]:
    texts = [" ".join((found.text or "").split()) for found in geometry.iter("coordinates")]
    positions = [re.sub(" ?, ?", ",", text).split() for text in texts if text]
    return [ring([position.split(",") for position in outline], where) for outline in positions]
