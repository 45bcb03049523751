"""Reads Shapefiles and GeoPackages with GDAL.

GDAL picks a driver by a file's name and content, and some drivers open other paths or the network.
So it sees only copies, under names of ours, of files that begin as these two formats do.
"""

import shutil
import sqlite3
import struct
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from outrider.basics.errors import InputError
from outrider.formats import files
from outrider.formats.features import Feature, Kind, Layer, parts_of

MAX_BYTES = 2000 * files.MB

SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
_SHAPE_BYTES = 60  # what a shape takes beside its points, about
_SHAPEFILE, _SQLITE = b"\x00\x00\x27\x0a", b"SQLite format 3\x00"
_KINDS: dict[str, Kind] = {"point": "point", "line": "line", "curve": "line"}
_KINDS |= {"polygon": "area", "surface": "area"}
_DEFAULT_CODE_PAGES = (
    0,
    0x57,
)  # programs write these as a .dbf's code page, whatever encoding the text has


def gis_layers(path: Path) -> dict[str, Kind | None]:
    """Return the kind of geometry in each layer, by the layer's name.

    The kind is None for a layer that mixes kinds. Tables without geometry are left out.
    """
    import pyogrio

    with _copied(path) as copy:
        found = [(name, kind.lower()) for name, kind in pyogrio.list_layers(copy) if kind]
    return {
        path.stem if copy.suffix == ".shp" else name: next(
            (_KINDS[word] for word in reversed(_KINDS) if word in kind), None
        )
        for name, kind in found
    }


def gis_layer(path: Path, name: str, encoding: str | None, limit: files.Limit) -> Layer:
    """Read the layer `name` of a GeoPackage, or the only layer of a Shapefile.

    For a Shapefile, `encoding` overrides the encoding that it states.
    """
    import pyogrio.raw
    import shapely

    with _copied(path) as copy:
        shapefile = copy.suffix == ".shp"
        needs_decoding = shapefile and (encoding is not None or not _states_encoding(copy))
        _check_size(copy, None if shapefile else name, limit)
        metadata, _, shapes, columns = pyogrio.raw.read(
            copy,
            layer=None if shapefile else name,
            encoding="ISO-8859-1" if needs_decoding else None,
            force_2d=True,
            datetime_as_string=True,
        )
        stated = metadata["crs"] and "undefined" not in metadata["crs"][:60].lower()
        if not stated and copy.with_suffix(".prj").exists():
            raise InputError("Its .prj file names no known coordinate system. Export it again.")
    rows = [metadata["fields"].tolist(), *zip(*map(_values, columns), strict=True)]
    headings, *rows = _decoded(rows, path, encoding) if needs_decoding else rows
    geometries = shapely.from_wkb(shapes, on_invalid="ignore")
    features = [
        Feature(
            f"feature {number}", list(parts_of(geometry)), dict(zip(headings, row, strict=True))
        )
        for number, (geometry, row) in enumerate(
            zip(geometries, rows or [()] * len(geometries), strict=True), start=1
        )
    ]
    return Layer(features, "gis", metadata["crs"] if stated else None)


def _check_size(copy: Path, layer: str | None, limit: files.Limit) -> None:
    """Refuse a layer with too many features, or whose shapes take the room of too many points."""
    import pyogrio

    info = pyogrio.read_info(copy, layer=layer)
    limit.check(info["features"])
    if not limit.points:
        return
    size = copy.stat().st_size
    if layer is not None:
        column, table = (name.replace('"', '""') for name in (info["geometry_name"], layer))
        with closing(sqlite3.connect(copy)) as database:
            (size,) = database.execute(
                f'SELECT total(length("{column}")) FROM "{table}"'
            ).fetchone()
    point_bytes = 32 if info["geometry_type"].endswith(("Z", "M")) else 16
    limit.check_points([int(size - _SHAPE_BYTES * info["features"]) // point_bytes])


def _values(column: Any) -> list[Any]:
    """Return a column as a list of plain Python values, with None for NaN."""
    values: list[Any] = column.tolist()
    if column.dtype.kind == "f":
        return [None if np.isnan(value) else value for value in values]
    return [value.tolist() if isinstance(value, np.ndarray) else value for value in values]


def _states_encoding(copy: Path) -> bool:
    with copy.with_suffix(".dbf").open("rb") as file:
        code_page = file.read(30)[29:] or b"\0"
    return copy.with_suffix(".cpg").exists() or code_page[0] not in _DEFAULT_CODE_PAGES


def _decoded(rows: list[Any], path: Path, encoding: str | None) -> list[Any]:
    """Return the rows with their text in its true encoding. It was read bytewise, as Latin-1."""
    texts = {cell for row in rows for cell in row if isinstance(cell, str) and not cell.isascii()}
    raw = {text: text.encode("latin-1", "replace") for text in sorted(texts)}
    encoding = files.encoding_of(b" ".join(raw.values()), path, encoding)
    decoded = {text: data.decode(encoding, "replace") for text, data in raw.items()}
    return [
        [decoded.get(cell, cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    ]


@contextmanager
def _copied(path: Path) -> Iterator[Path]:
    """Yield the path of a temporary copy for GDAL, and turn GDAL's errors into ours."""
    from pyogrio import errors

    with path.open("rb") as file:
        start = file.read(100)
    if start.startswith(_SHAPEFILE):
        sources = {"layer.shp": path} | {
            f"layer{end}": sidecar for end, sidecar in _sidecars(path).items()
        }
    elif start.startswith(_SQLITE) and start[68:70] == b"GP":
        # What QGIS has saved lies in this second file for as long as it has the first open.
        log = path.with_name(path.name + "-wal")
        sources = {"layer.gpkg": path} | ({"layer.gpkg-wal": log} if log.is_file() else {})
    else:
        raise InputError("It is no Shapefile or GeoPackage, whatever its name. Export it again.")
    files.check_bytes(sum(source.stat().st_size for source in sources.values()), MAX_BYTES)
    for name, source in sources.items():
        _check_whole(source, Path(name).suffix)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name, source in sources.items():
            shutil.copyfile(source, Path(folder, name))
        try:
            yield Path(folder, next(iter(sources)))
        except (
            errors.DataSourceError,
            errors.DataLayerError,
            sqlite3.Error,
            UnicodeError,
        ) as error:
            reason = str(error).replace(folder, "")[:200]
            raise InputError(f"It is damaged ({reason}). Export or download it again.") from None


def _check_whole(path: Path, extension: str) -> None:
    """Refuse a file that is shorter than its header says. GDAL would read as much as there is."""
    start = files.start_bytes(path).ljust(32, b"\0")
    if extension in (".shp", ".shx"):
        stated = 2 * struct.unpack_from(">I", start, 24)[0]
    elif extension == ".dbf":
        rows, header, row = struct.unpack_from("<IHH", start, 4)
        stated = header + rows * row
    else:
        return
    if (size := path.stat().st_size) < stated:
        raise InputError(
            f"Its {extension} file is cut short: it has {size:,} of {stated:,} bytes. Download or "
            "copy it again."
        )


def _sidecars(path: Path) -> dict[str, Path]:
    """Return the files that belong to a Shapefile, by their extensions."""
    beside = {file.name.lower(): file for file in path.parent.iterdir() if file.is_file()}
    found = {end: sidecar for end in SIDECARS if (sidecar := beside.get(path.stem.lower() + end))}
    if missing := [path.stem + end for end in SIDECARS[:2] if end not in found]:
        raise InputError(
            f"A Shapefile is several files, and this one lacks {' and '.join(missing)}. Put them "
            "beside it, or give them all in one zip file."
        )
    return found
