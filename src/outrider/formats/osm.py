"""Reads OpenStreetMap's formats: .pbf, XML plain or compressed, and Overpass's JSON."""

import bz2
import gzip
import os
import re
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

import numpy as np

from outrider.basics.errors import InputError, TooLargeError
from outrider.formats.features import Layer
from outrider.formats.files import MB, Limit, check_bytes, listed_within, warn
from outrider.formats.osm_elements import ADDITIONS, read_json, read_xml
from outrider.formats.osm_extract import Extract, Selection, TagChoice
from outrider.formats.osm_opl import add_opl

MAX_BYTES = 2000 * MB
MAX_EXPANSION = 100

_CODECS: dict[str, Any] = {"osm.gz": gzip.open, "osm.bz2": bz2.open, "osm": nullcontext}
_FAULTS = (ExpatError, RuntimeError, ValueError, LookupError, OverflowError, EOFError, zlib.error)
_DISK_ERROR = re.compile(r"(Open|Read|Write|Close) failed")  # as the library's system errors begin


def osm_layer(path: Path, selection: Selection | None, limit: Limit) -> Layer:
    """Read the selected elements of a .pbf or XML file as features, or all with no `selection`."""
    check_bytes(path.stat().st_size, MAX_BYTES)
    with _explained():
        return _layer(_extract(path, selection, limit), path, selection)


def overpass_layer(document: dict[str, Any], path: Path, selection: Selection | None) -> Layer:
    """Return the selected elements of Overpass's parsed JSON. `path` names it in warnings."""
    with _explained():
        return _layer(read_json(document), path, selection)


def _layer(extract: Extract, path: Path, selection: Selection | None) -> Layer:
    features = list(extract.features(selection))
    if extract.remarked:
        warn(path, "Overpass left a remark in it, as when it stops early. It may not be whole.")
    if cut := extract.cut_ways:
        warn(path, f"It lacks nodes of {cut:,} of its ways, as at a border. They end there.")
    return Layer(features, "osm")


@contextmanager
def _explained() -> Iterator[None]:
    """Turn the errors of the parsers into an `InputError` that says what to do."""
    try:
        yield
    except InputError:
        raise
    except (*_FAULTS, TypeError, AttributeError) as error:
        if _DISK_ERROR.match(str(error)):
            raise InputError(
                f"It could not be read ({error}). Check that its drive is connected, and that the "
                "temporary folder has room and only English letters in its path. TMPDIR sets that folder."
            ) from None
        reason = f"an element lacks its {error}" if isinstance(error, KeyError) else error
        raise InputError(
            f"It is not a whole OpenStreetMap file ({reason}). Download or export it again."
        ) from None


def _extract(path: Path, selection: Selection | None, limit: Limit) -> Extract:
    """Read the file with libosmium, unless it is XML with additions that libosmium ignores."""
    with path.open("rb") as file:
        start = file.read(100)
    if b"OSMHeader" in start:
        return _read_with_osmium(path, "pbf", selection, limit)
    format_ = "osm.gz" if start[:2] == b"\x1f\x8b" else "osm.bz2" if start[:3] == b"BZh" else "osm"
    has_additions, count = False, 0
    for chunk in _chunks(path, format_):
        has_additions = has_additions or bool(ADDITIONS.search(chunk))
        if selection and not limit.points:  # the library would read it all before it can count
            limit.check(count := count + _count_in_xml(chunk, selection.nodes))
    try:
        if not has_additions:
            return _read_with_osmium(path, format_, selection, limit)
    except TooLargeError:
        raise
    except _FAULTS:
        pass  # the other reader is more lenient, and names the line
    return read_xml(_chunks(path, format_))


def _count_in_xml(xml: bytes, choice: TagChoice) -> int:
    """Return how often the XML has one of the chosen values."""
    tags = (f'k="{key}" v="{value}"' for key, values in choice.items() for value in values)
    double_quoted = xml.replace(b"'", b'"')
    return sum(double_quoted.count(tag.encode()) for tag in tags)


def _chunks(path: Path, format_: str) -> Iterator[bytes]:
    """Yield the unpacked file in chunks that end at the end of a line, so that no tag is split."""
    unpacked = 0
    with path.open("rb") as packed, _CODECS[format_](packed) as file:
        while chunk := file.read(MB) + file.readline(MB):
            unpacked += len(chunk)
            check_bytes(unpacked, 5 * MAX_BYTES, "Unpacked, the file is")
            if unpacked > max(20 * MB, MAX_EXPANSION * packed.tell()):
                raise TooLargeError(
                    f"It unpacks to more than the limit of {MAX_EXPANSION} times its size, "
                    "which no real extract does. Download it again."
                )
            yield chunk


def _read_with_osmium(
    path: Path, format_: str, selection: Selection | None, limit: Limit
) -> Extract:
    import osmium

    with _ascii_folder() as folder:
        source = osmium.io.File(_ascii_path(path, Path(folder)), format_)
        text = Path(folder, "chosen.opl")
        try:
            if selection and format_ != "pbf":  # a selection reads the file several times
                packed = osmium.io.File(f"{folder}/all.pbf", "pbf,pbf_compression=none")
                with osmium.SimpleWriter(packed) as writer, osmium.io.Reader(source) as file:
                    osmium.apply(file, writer)
                source = packed
            if selection:
                _check_size(source, selection, limit)
            extract = _through_opl(source, text, selection)
            if selection and _needs_everything(extract, source, text):
                return _through_opl(source, text, None)
        except osmium.InvalidLocationError as error:
            raise ValueError(error) from None
        return extract


def _check_size(source: Any, selection: Selection, limit: Limit) -> None:
    """Refuse a file whose roads have too many points, or with too many selected nodes, before it is read."""
    import osmium

    def chosen(kind: Any, choice: TagChoice) -> Iterator[Any]:
        for wanted in _filters(choice):
            yield from osmium.FileProcessor(source, kind).with_filter(wanted)

    if limit.points:
        limit.check_points(len(way.nodes) for way in chosen(osmium.osm.WAY, {"highway": ()}))
    else:
        listed_within(limit, (None for _ in chosen(osmium.osm.NODE, selection.nodes)))


def _ascii_folder() -> tempfile.TemporaryDirectory[str]:
    """Return a temporary folder, with only ASCII in its path if there is a place for one.

    On Windows libosmium opens no path with other letters, which a user's name may have.
    """
    for parent in (tempfile.gettempdir(), os.getenv("PUBLIC"), os.getenv("PROGRAMDATA")):
        if parent and parent.isascii():
            with suppress(OSError):  # after a fault, the library may still hold its files open
                return tempfile.TemporaryDirectory(dir=parent, ignore_cleanup_errors=True)
    return tempfile.TemporaryDirectory(ignore_cleanup_errors=True)


def _ascii_path(path: Path, folder: Path) -> str:
    """Return a path to the file for libosmium, through a link or copy in `folder` if not ASCII.

    It is absolute, since libosmium would fetch a name that looks like a URL.
    """
    if str(path := path.resolve()).isascii():
        return str(path)
    alias = folder / "source"
    try:
        alias.symlink_to(path)
    except OSError:  # few users of Windows may make links
        shutil.copyfile(path, alias)
    return str(alias)


def _through_opl(source: Any, text: Path, selection: Selection | None) -> Extract:
    """Have libosmium write the selected elements to `text` as OPL, and read them from there.

    Reading that plain text is far quicker than asking the library for each node.
    """
    import osmium

    target = osmium.io.File(str(text), "opl,add_metadata=version,locations_on_ways=true")
    with osmium.SimpleWriter(target, overwrite=True) as writer:
        _copy(source, writer, selection)
    extract = Extract()
    with text.open(encoding="utf-8", errors="replace", newline="\n") as lines:
        while batch := lines.readlines(4 * MB):
            add_opl(extract, batch)
    return extract


def _needs_everything(extract: Extract, source: Any, scratch: Path) -> bool:
    """Return whether the file must be read again with no selection.

    That is so if it has an editor's new elements, whose ids are negative, or holds a way twice,
    since the newer version may not have been selected.
    """
    import osmium

    ids = [id_ for kind, id_ in extract.elements if kind == "way"]
    if min(min(ids, default=0), np.min(extract.way_nodes, initial=0)) < 0:
        return True
    target = osmium.io.File(str(scratch), "opl,add_metadata=false")
    with (
        osmium.SimpleWriter(target, overwrite=True) as writer,
        osmium.io.Reader(source, osmium.osm.WAY) as file,
    ):
        osmium.apply(file, osmium.filter.IdFilter(ids), writer)
    with scratch.open("rb") as lines:
        return sum(1 for _ in lines) > len(ids)


def _copy(source: Any, writer: Any, selection: Selection | None) -> None:
    """Copy the selected elements to `writer`, with the locations of each way's nodes."""
    import osmium

    kinds = osmium.osm
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()

    def copy(kind: Any, *handlers: Any) -> None:
        with osmium.io.Reader(source, kind) as file:
            osmium.apply(file, *handlers, writer)

    if selection is None:
        copy(kinds.NODE | kinds.WAY | kinds.RELATION)
        return
    # Nodes have a pass of their own, since a file may list them after the ways that use them.
    copy(kinds.NODE, locations, osmium.filter.KeyFilter(*selection.nodes))
    for chosen in _filters(selection.ways):
        copy(kinds.WAY, chosen, locations)
    for chosen in _filters(selection.relations):
        copy(kinds.RELATION, chosen)
        relations: Any = osmium.FileProcessor(source, kinds.RELATION).with_filter(chosen)
        ids = [
            abs(member.ref)
            for relation in relations
            for member in relation.members
            if member.type == "w"
        ]
        copy(kinds.WAY, osmium.filter.IdFilter(ids), locations)


def _filters(choice: TagChoice) -> list[Any]:
    from osmium.filter import KeyFilter, TagFilter

    keys = [key for key, values in choice.items() if not values]
    tags = [(key, value) for key, values in choice.items() for value in values]
    return [kind(*wanted) for kind, wanted in ((KeyFilter, keys), (TagFilter, tags)) if wanted]
