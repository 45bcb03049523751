"""Reads the placemarks of KML and KMZ."""

import io
import re
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats
from outrider.formats.features import Feature, Layer, Part, ring
from outrider.formats.files import MB, names_in, open_archive, warn
from outrider.formats.xml_stream import elements

MAX_UNPACKED_BYTES = 200 * MB

_UNREAD = {
    "NetworkLink": "points to another file, and is left out. Save a copy of what it shows.",
    "GroundOverlay": "is a picture, and is left out.",
}


def kml_layer(data: bytes, path: Path) -> Layer:
    documents, names = [data], []
    if data.startswith(b"PK"):
        with open_archive(data, MAX_UNPACKED_BYTES) as archive:
            names = [name for name in names_in(archive) if name.lower().endswith(".kml")]
            documents = [archive.read(name) for name in names]
        if not documents:
            raise InputError("The archive holds no .kml file. Export it again as KMZ.")
    features: list[Feature] = []
    own_files = tuple(name.rpartition("/")[2] for name in names)
    for document in documents:
        sizes: list[int] = []  # of the folders that have ended, until their own folder does
        for element in elements(io.BytesIO(document.lstrip()), {"Placemark", "Folder", *_UNREAD}):
            if element.tag == "Placemark":
                features.append(_feature(element, f"placemark {len(features) + 1}"))
            elif element.tag == "Folder":
                inner = [sizes.pop() for _ in element.findall("Folder")]
                sizes.append(sum(inner) + len(element.findall("Placemark")))
                for number in range(len(features) - sizes[-1], len(features)):
                    features[number] = _in_folder(features[number], element.findtext("name"))
            elif not (element.findtext("Link/href") or "").endswith(own_files):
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
        markup = "".join(tostring(own, encoding="unicode") for own in text)
        properties.setdefault("description", (text.text or "") + markup)
    parts = [Part("point", _rings(point, where)) for point in placemark.iter("Point")]
    parts += [Part("line", _rings(line, where)) for line in placemark.iter("LineString")]
    outlines = placemark.findall("LinearRing") + placemark.findall("MultiGeometry/LinearRing")
    parts += [Part("area", _rings(area, where)) for area in (*placemark.iter("Polygon"), *outlines)]
    for track in placemark.iter("Track"):
        if positions := [(own.text or "").split() for own in track.iter("coord")]:
            parts.append(Part("line", [ring(positions, where)]))
    return Feature(where, [part for part in parts if part.rings], properties)


def _in_folder(feature: Feature, name: str | None) -> Feature:
    """People sort placemarks into folders such as "Destroyed". The innermost is `folder`."""
    key = "folder" + "_" * sum(own.startswith("folder") for own in feature.properties)
    return feature._replace(properties={**feature.properties, key: name})


def _rings(geometry: Element, where: str) -> list[Floats]:
    texts = [" ".join((found.text or "").split()) for found in geometry.iter("coordinates")]
    positions = [re.sub(" ?, ?", ",", text).split() for text in texts if text]
    return [ring([position.split(",") for position in own], where) for own in positions]
