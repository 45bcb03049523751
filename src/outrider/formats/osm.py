"""Reads roads and settlements from OpenStreetMap extracts: .pbf, and XML plain or compressed."""

import bz2
import gzip
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from outrider.formats.files import MB, check_bytes
from outrider.formats.table import Feature
from outrider.model.errors import InputError, TooLargeError
from outrider.roads.builder import RoadBuilder
from outrider.roads.rules import SpeedTable, way_speeds

MAX_BYTES = 2000 * MB
MAX_EXPANSION = 100

SETTLEMENTS = ("city", "town", "village", "hamlet", "isolated_dwelling")


def add_osm_roads(path: Path, speeds: SpeedTable, builder: RoadBuilder) -> None:
    import osmium

    with _opened(path) as file:
        # Editors give new nodes negative ids, which the library's own index of locations drops.
        drafts = _draft_nodes(file) if _format(path) != "pbf" else {}
        ways = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
        ways.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        for way in ways.with_filter(osmium.filter.KeyFilter("highway")):
            _add_way(way, speeds, drafts, builder)


def _add_way(
    way: Any, speeds: SpeedTable, drafts: dict[int, tuple[float, float]], builder: RoadBuilder
) -> None:
    forward, backward = way_speeds(way.tags, speeds)
    if not forward and not backward:
        return
    keys: list[int] = []
    points: list[tuple[float, float]] = []
    for node in way.nodes:
        location = node.location
        point = (location.lon, location.lat) if location.valid() else drafts.get(node.ref)
        if point is None:  # cut off at the extract's border
            builder.add(points, forward, backward, keys)
            keys, points = [], []
        else:
            keys.append(node.ref)
            points.append(point)
    builder.add(points, forward, backward, keys)


def _draft_nodes(file: Any) -> dict[int, tuple[float, float]]:
    import osmium

    nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE)
    drafts = {}
    for node in nodes:
        if node.id > 0:  # editors write the new nodes first
            break
        if node.location.valid():
            drafts[node.id] = node.lon, node.lat
    return drafts


def osm_places(path: Path) -> list[Feature]:
    import osmium

    keys = "name", "population"
    with _opened(path) as file:
        nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE)
        nodes.with_filter(osmium.filter.TagFilter(*(("place", kind) for kind in SETTLEMENTS)))
        return [
            Feature(f"node {node.id}", node.lon, node.lat, {k: node.tags.get(k) for k in keys})
            for node in nodes
            if node.location.valid()
        ]


def _format(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(100)
    if b"OSMHeader" in start:
        return "pbf"
    return "osm.gz" if start[:2] == b"\x1f\x8b" else "osm.bz2" if start[:3] == b"BZh" else "osm"


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import osmium

    size, format_ = path.stat().st_size, _format(path)
    check_bytes(size, MAX_BYTES)
    try:
        if format_ in ("osm.gz", "osm.bz2"):
            _check_expansion(path, size, gzip if format_ == "osm.gz" else bz2)
        # An absolute path, since the library would fetch a name that looks like a URL.
        yield osmium.io.File(str(path.resolve()), format_)
    except InputError:
        raise
    except (
        RuntimeError,
        ValueError,
        IndexError,
        EOFError,
        zlib.error,
        osmium.InvalidLocationError,
    ) as error:
        limit = " The limit on XML entities is 0." if "entities" in str(error) else ""
        raise InputError(
            f"It is not a whole OpenStreetMap file ({error}).{limit} Download or export it again."
        ) from None


def _check_expansion(path: Path, size: int, codec: Any) -> None:
    unpacked = 0
    with codec.open(path) as file:
        while chunk := file.read(MB):
            unpacked += len(chunk)
            check_bytes(unpacked, 5 * MAX_BYTES, "Unpacked, the file is")
            if unpacked > max(20 * MB, MAX_EXPANSION * size):
                raise TooLargeError(
                    f"It unpacks to more than the limit of {MAX_EXPANSION} times its size, "
                    "which no real extract does. Download it again."
                )
