"""Reads a road network as OSMnx saves it: its nodes as points, and its edges as lines."""

from pathlib import Path

import numpy as np

from outrider.basics.errors import InputError
from outrider.basics.numbers import Floats
from outrider.formats.features import Feature, Layer, Part, ring, wkt_parts
from outrider.formats.files import MAX_DOCUMENT_BYTES, Limit, check_bytes
from outrider.formats.projection import system_named
from outrider.formats.xml_stream import elements


def graphml_layer(path: Path, limit: Limit) -> Layer:
    """Read a GraphML file as a point for each node, followed by a line for each edge."""
    check_bytes(path.stat().st_size, MAX_DOCUMENT_BYTES)
    names: dict[str | None, str] = {}
    nodes: dict[str | None, Feature] = {}
    edges = []
    directed, crs = True, None
    with path.open("rb") as file:
        for element in elements(file, {"key", "node", "edge", "graph"}):
            data = {
                names.get(datum.get("key"), ""): datum.text or ""
                for datum in element.findall("data")
            }
            if element.tag == "key":
                names[element.get("id")] = element.get("attr.name", "")
            elif element.tag == "node":
                where = f"node {element.get('id')}"
                position = ring(
                    [(data.pop("x", None), data.pop("y", None))], f"{where} (its x and y)"
                )
                nodes[element.get("id")] = Feature(where, [Part("point", [position])], data)
                limit.check(len(nodes))
            elif element.tag == "edge":
                edges.append((element.get("source"), element.get("target"), data))
            else:
                directed, crs = element.get("edgedefault") != "undirected", data.get("crs")
    numbers = {id_: number for number, id_ in enumerate(nodes)}
    features, next_id = list(nodes.values()), len(numbers)
    for source, target, tags in edges:
        where = f"the edge from {source} to {target}"
        if source not in nodes or target not in nodes:
            raise InputError(f"A node of {where} is missing. Save the graph again with OSMnx.")
        first, last = (nodes[end].parts[0].rings[0][0] for end in (source, target))
        between = _inner_points(tags.pop("geometry", ""), first, last, where)
        ids = np.array([numbers[source], *range(next_id, next_id + len(between)), numbers[target]])
        next_id += len(between)
        # A two-way street has an edge for each direction, but a truck can turn anywhere on it.
        tags["oneway"] = "no" if not directed or tags.get("oneway") == "False" else "yes"
        features.append(
            Feature(where, [Part("line", [np.vstack([first, between, last])], ids)], tags)
        )
    return Layer(features, "graphml", system_named(crs) if crs else None)


def _inner_points(geometry: str, first: Floats, last: Floats, where: str) -> Floats:
    """Return the points of an edge's WKT between its two ends, in order from `first` to `last`."""
    if not geometry:
        return np.empty((0, 2))
    try:
        points = wkt_parts(geometry)[0].rings[0]
    except ValueError as error:
        raise InputError(f"The geometry of {where} cannot be read. {error}") from None
    backwards = (points[[0, -1]] == (last, first)).all() and (first != last).any()
    return (points[::-1] if backwards else points)[1:-1]
