"""Finds and unpacks the map files in a zip file or a folder, as an agency delivers them."""

import re
import shutil
from contextlib import AbstractContextManager
from pathlib import Path, PurePosixPath
from zipfile import ZipFile, ZipInfo

from outrider.formats.disk import safe_name
from outrider.formats.files import MAX_DOCUMENT_BYTES, MB, open_archive, read_bytes
from outrider.formats.gis import SIDECARS

MAX_UNPACKED_BYTES = 2000 * MB

# A delivery often holds each layer in several formats. The first of these is taken.
_MAP_EXTENSIONS = (
    ".gpkg",
    ".shp",
    ".geojson",
    ".json",
    ".pbf",
    ".osm",
    ".graphml",
    ".kml",
    ".kmz",
    ".gpx",
)
_TABLE_EXTENSIONS = (".csv", ".tsv", ".xlsx", ".txt")


def opened(path: Path) -> AbstractContextManager[ZipFile]:
    """Open the zip file at `path`, within the limits on its packed and its unpacked size."""
    return open_archive(read_bytes(path, MAX_DOCUMENT_BYTES), MAX_UNPACKED_BYTES)


def path_parts(member: ZipInfo) -> tuple[str, ...]:
    """Return the member's folders and then its name, whichever system has packed it."""
    return PurePosixPath(member.filename.replace("\\", "/")).parts


def copy_out(archive: ZipFile, member: ZipInfo, name: str, folder: Path) -> Path:
    """Copy a member into `folder` under a safe form of `name`, and return the copy's path.

    Whatever the name is, the copy lies inside the folder.
    """
    copy = folder / safe_name(name, 100)
    with archive.open(member) as packed, copy.open("xb") as file:
        shutil.copyfileobj(packed, file)
    return copy


def unpack(path: Path, folder: Path) -> None:
    """Copy the zip file's map files and tables into `folder`, side by side.

    The folders that a member lies in become part of its name.
    """
    with opened(path) as archive:
        for member in archive.infolist():
            parts = path_parts(member)
            name = "_".join(parts)
            wanted = (
                name.lower()
                .lstrip(". ")
                .endswith((*_MAP_EXTENSIONS, *_TABLE_EXTENSIONS, *SIDECARS))
            )
            if wanted and "__MACOSX" not in parts and not member.is_dir():
                copy_out(archive, member, name, folder)


def map_files(folder: Path, *, tables: bool) -> list[Path]:
    """Return the map files in `folder`, in one format for each layer.

    If there are none and `tables` is set, return its tables instead. Beside maps, most tables are
    only notes on them.
    """
    found = sorted(file for file in folder.iterdir() if file.is_file() and file.name[0] != ".")
    for extensions in (_MAP_EXTENSIONS, _TABLE_EXTENSIONS if tables else ()):
        by_stem: dict[str, Path] = {}
        for extension in extensions:
            for file in found:
                is_note = re.search("(?i)readme|licen[cs]e", file.stem)
                if file.suffix.lower() == extension and not is_note:
                    by_stem.setdefault(file.stem, file)
        if by_stem:
            return sorted(by_stem.values())
    return []
