"""Gives the command a file past each stated limit, with 1 GB of memory and 5 s of processor time.

Each must be refused with the name of its limit. It needs Linux, and 1 GB of disk.
Usage: python -m benchmarks.limits [PART_OF_A_NAME]
"""

import bz2
import gzip
import json
import os
import resource
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

MB = 1_000_000
POINT = '{"type":"Feature","properties":{},"geometry":{"type":"Point","coordinates":[1.5,42.5]}}'
MARK = "<Placemark><Point><coordinates>1.5,42.5</coordinates></Point></Placemark>"
NODE = '<node id="{}" version="1" lat="42.5" lon="1.5"><tag k="place" v="village"/></node>\n'


def text(content):
    return lambda path: path.write_text(content())


def sparse(size, start=b""):
    def write(path):
        with path.open("wb") as file:
            file.write(start)
            file.truncate(size)

    return write


def zipped(member, piece, times):
    def write(path):
        with (
            zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
            archive.open(member, "w", force_zip64=True) as file,
        ):
            for _ in range(times):
                file.write(piece)

    return write


def workbook(rows, far_cell=None):
    def write(path):
        import openpyxl

        book = openpyxl.Workbook(write_only=not far_cell)
        sheet = book.create_sheet(index=0)
        for row in (("name", "lat", "lon"), *[("v", 42.5, 1.5)] * rows):
            sheet.append(row)
        if far_cell:
            sheet[far_cell] = 1
        book.save(path)

    return write


def points(count):
    def write(path):
        import numpy as np
        import pyogrio.raw
        import shapely

        shapes = shapely.to_wkb(shapely.points(np.full((count, 2), 1.5)))
        pyogrio.raw.write(path, shapes, [], [], geometry_type="Point", crs="EPSG:4326")

    return write


def geotiff(side, step, **blocks):
    def write(path):
        import rasterio

        corner = rasterio.Affine(step, 0, 1.51 - step * side / 2, 0, -step, 42.51 + step * side / 2)
        profile = {"dtype": "int16", "crs": "EPSG:4326", "compress": "deflate", "bigtiff": "yes"}
        rasterio.open(
            path, "w", "GTiff", side, side, 1, transform=corner, sparse_ok=True, **profile, **blocks
        ).close()

    return write


def long_roads(path):
    """Write 21 million road points, as ways that all run over the same nodes."""
    import osmium

    with osmium.SimpleWriter(str(path)) as writer:
        for id_ in range(1, 2001):
            writer.add_node(osmium.osm.mutable.Node(id=id_, location=(1.5 + id_ / 1e5, 42.5)))
        for id_ in range(1, 10_501):
            tags = {"highway": "primary"}
            writer.add_way(osmium.osm.mutable.Way(id=id_, nodes=list(range(1, 2001)), tags=tags))


def many_places(path):
    import osmium

    with osmium.SimpleWriter(str(path)) as writer:
        for id_ in range(1, 500_000):
            tags = {"place": "village"}
            writer.add_node(osmium.osm.mutable.Node(id=id_, location=(1.5, 42.5), tags=tags))


def long_lines(path):
    import numpy as np
    import pyogrio.raw
    import shapely

    line = shapely.to_wkb(shapely.linestrings(np.linspace((1.5, 42.5), (1.6, 42.6), 1000)))
    shapes = np.array([line] * 21_000, dtype=object)
    pyogrio.raw.write(path, shapes, [], [], geometry_type="LineString", crs="EPSG:4326")


def instance(nodes):
    listed = [{"id": str(n), "x": n, "y": 0} for n in range(nodes)]
    return json.dumps({"format": "outrider-instance", "version": 1, "depot": "0", "nodes": listed})


def rows(header, row, count):
    return text(lambda: header + "\n" + "".join(row.format(n) + "\n" for n in range(count)))


def long_line(count):
    line = '{"type":"LineString","coordinates":[' + "[1,2]," * count + "[1,2]]}"
    return '{"features":[{"properties":{"highway":"primary"},"geometry":' + line + "}]}"


# By the option that takes the file, and its name. With no option it is the villages' file.
CASES = {
    "villages-12001.csv": rows("name,lat,lon", "v{0},42.{0},1.5", 12_002),
    "villages-23000.csv": rows("name,lat,lon,people,demand", "v{0},42.{0},1.5,30,5 kg", 23_000),
    "villages-4-million.csv": rows("name,lat,lon", "v,42.1,1.2", 4_000_000),
    "villages.xlsx": workbook(300_000),
    "villages.geojson": text(lambda: '{"features":[' + ",".join([POINT] * 500_000) + "]}"),
    "villages.kml": text(lambda: f"<kml>{MARK * 600_000}</kml>"),
    "villages.gpx": text(lambda: "<gpx>" + '<wpt lat="42" lon="1"/>' * 2_000_000 + "</gpx>"),
    "villages.shp": points(500_000),
    "villages.gpkg": points(200_000),
    "villages.osm": text(
        lambda: f'<osm version="0.6">{"".join(map(NODE.format, range(1, 500_000)))}</osm>'
    ),
    "villages.osm.pbf": many_places,
    "villages.json": text(lambda: instance(1_000_000)),
    "villages.tsp": rows("TYPE: TSP\nDIMENSION: 2000000\nNODE_COORD_SECTION", "{0} 1 1", 2_000_000),
    "--truck-capacity=1 parts.csv": rows("name,lat,lon,demand", "v{0},42.{0},1.5,1000000000", 3),
    "--fleet trucks-501.csv": rows("name,kind,lat,lon", "t{0},truck,42.5{0},1.5", 501),
    "--fleet trucks-1900.csv": rows("name,kind,lat,lon", "t{0},truck,42.5{0},1.5", 1900),
    "--fleet trucks-2-million.csv": rows("name,kind", "t{},truck", 2_000_000),
    "--fleet count.csv": rows("kind,count", "truck,900000000", 1),
    "import reports.csv": rows("village,status", "v1,intact", 4_000_000),
    "bytes.csv": sparse(51 * MB, b"name,lat,lon\n"),
    "bytes.kml": sparse(51 * MB),
    "bytes.gpx": sparse(51 * MB),
    "bytes.geojson": sparse(51 * MB),
    "bytes.tsp": sparse(501 * MB),
    "bytes.zip": sparse(501 * MB),
    "bytes.gpkg": sparse(2001 * MB, b"SQLite format 3\0".ljust(68) + b"GP"),
    "--roads bytes.geojson": sparse(501 * MB),
    "--roads bytes.graphml": sparse(501 * MB),
    "--roads bytes.osm.pbf": sparse(2001 * MB),
    "--hazard grid.xml": sparse(301 * MB, b"<shakemap_grid>"),
    "--hazard grid.xml.gz": lambda path: path.write_bytes(
        gzip.compress(b"<shakemap_grid>" + b" " * 301 * MB, 1)
    ),
    "unpacked.kmz": zipped("doc.kml", b" " * MB, 201),
    "unpacked.xlsx": zipped("xl/worksheets/sheet1.xml", b" " * MB, 201),
    "unpacked.zip": zipped("a.geojson", b" " * MB, 2001),
    "--roads unpacked.osm.gz": lambda path: path.write_bytes(
        gzip.compress(b"<osm>" + b" " * 100 * MB) * 300
    ),
    "--roads unpacked.osm.bz2": lambda path: path.write_bytes(
        bz2.compress(b"<osm>" + b" " * 50 * MB) * 99
    ),
    "cells.xlsx": workbook(2, "XFD1000000"),
    "cells.csv": text(lambda: "name,lat,lon\n" + "," * 21_000_000),
    "--roads points.osm.pbf": long_roads,
    "--roads points.shp": long_lines,
    "--roads points.gpkg": long_lines,
    "--roads points.geojson": text(lambda: long_line(21_000_000)),
    "--elevation blocks.tif": geotiff(2000, 3e-4, tiled=True, blockxsize=16_384, blockysize=16_384),
    "--elevation heights.tif": geotiff(60_000, 2e-6, tiled=True),
    "--elevation fine.tif": geotiff(2000, 1e-8, tiled=True),
    "--elevation N42E001.hgt": sparse(251 * MB),
    "nested.kml": text(lambda: "<kml>" + "<Folder>" * 5_000_000),
    "nested.geojson": text(lambda: '{"features":' + "[" * 40_000_000),
    "entities.kml": text(lambda: '<!DOCTYPE kml [<!ENTITY a "aaaa">]><kml>&a;</kml>'),
}


def _caps():
    resource.setrlimit(resource.RLIMIT_AS, (1000 * MB,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (5, 5))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def refusal(name):
    """Return the exit status, the processor's seconds, the peak in MB, and the error, for one case."""
    *option, file = name.split()
    command = [sys.executable, "-m", "outrider"]
    Path("v.csv").write_text("name,lat,lon\nDepot,42.5,1.5\nv1,42.52,1.52\n")
    # A child's peak memory starts at its parent's, so another process writes the file.
    if not (writer := os.fork()):
        CASES[name](Path(file))
        os._exit(0)
    os.waitpid(writer, 0)
    words = ["solve", *["v.csv"] * bool(option and "=" not in option[0]), *option, file]
    if option == ["import"]:
        subprocess.run(
            [*command, "mission", "start", "v.csv", "--mission", "m.db"], capture_output=True
        )
        words = ["mission", "import", "m.db", file]
    with subprocess.Popen(
        [*command, *words], stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, preexec_fn=_caps
    ) as child:
        said = child.stderr.read().decode()
        _, status, used = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    error = " ".join(said.rpartition("Error: ")[2].split())
    return child.returncode, used.ru_utime + used.ru_stime, used.ru_maxrss // 1000, error


def main(wanted=""):
    failed = 0
    for name in (name for name in CASES if wanted in name):
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            status, seconds, peak, error = refusal(name)
        failed += (fails := status != 2 or "limit" not in error)
        print(
            f"{'FAILS' if fails else '':5} {name:30} {seconds:4.1f} s {peak:4} MB  {error[:130]}",
            flush=True,
        )
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
