"""Andorra's plan, and travel times on a generated road network of a million nodes."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import osmium

from benchmarks.common import command, process, shared

_READ = "import sys, outrider; assert len(outrider.read(sys.argv[1], roads=sys.argv[2]).problem.villages) == 500"


def write_town(folder: Path, side: int) -> None:
    """A jittered grid in which every node is a junction, with mixed classes and one-way streets."""
    random = np.random.default_rng(0)
    points = (
        np.indices((side, side)).reshape(2, -1).T + random.uniform(-0.3, 0.3, (side * side, 2))
    ) / 1000
    numbers = np.arange(1, side * side + 1).reshape(side, side)
    with osmium.SimpleWriter(str(folder / "roads.osm.pbf"), overwrite=True) as writer:
        for number, (lon, lat) in enumerate(points.tolist(), start=1):
            writer.add_node(osmium.osm.mutable.Node(id=number, location=(lon + 10, lat + 45)))
        ways = [
            line[first : first + 11]
            for line in (*numbers, *numbers.T)
            for first in range(0, side - 1, 10)
        ]
        for number, way in enumerate(ways, start=1):
            tags = {"highway": str(random.choice(["primary", "tertiary", "residential", "track"]))}
            tags["oneway"] = str(random.choice(["no", "yes", "-1"], p=[0.9, 0.05, 0.05]))
            writer.add_way(osmium.osm.mutable.Way(id=number, nodes=way.tolist(), tags=tags))
    villages = random.random((501, 2)) * (side - 1) / 1000 + (45, 10)
    (folder / "villages.csv").write_text(
        "lat,lon\n" + "".join(f"{lat},{lon}\n" for lat, lon in villages)
    )


def main(folder: Path) -> None:
    villages, roads = shared("villages/andorra_villages.csv"), shared("roads/andorra.osm.pbf")
    fleet = ["--depot", "Andorra la Vella", "--trucks", 3, "--drones", 2, "--drone-endurance", 30]
    command("plan", villages, "--roads", roads, *fleet, "--samples", 0, "--out", folder)  # compiles
    print(
        f"plan for Andorra: {command('plan', villages, '--roads', roads, *fleet, '--out', folder).seconds:.1f} s"
    )
    times = []
    for side in (316, 1000):
        write_town(folder, side)
        done = process(
            [
                sys.executable,
                "-c",
                _READ,
                str(folder / "villages.csv"),
                str(folder / "roads.osm.pbf"),
            ]
        )
        times.append(done.seconds)
        print(
            f"500 villages on {side * side:,} road nodes: {done.seconds:.1f} s, {done.megabytes:.0f} MB"
        )
    print(f"ten times the nodes take {times[1] / times[0]:.1f} times as long")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
