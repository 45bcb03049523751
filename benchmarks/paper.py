"""`outrider study paper`: its time and memory, the bounds, and the published medians."""

import hashlib
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from statistics import median

import psutil

import outrider
from outrider.policies.catalogue import PUBLISHED
from outrider.studies.design import ALPHAS
from outrider.studies.published import published


def run_study(folder: str) -> None:
    began, peak = time.perf_counter(), 0
    study = psutil.Popen(
        [sys.executable, "-m", "outrider", "study", "paper", "--out", folder],
        stdout=subprocess.DEVNULL,
    )
    while study.poll() is None:
        with suppress(psutil.Error):
            peak = max(
                peak, sum(p.memory_info().rss for p in [study, *study.children(recursive=True)])
            )
        time.sleep(0.2)
    print(f"study paper: {time.perf_counter() - began:.1f} s, {peak / 1e6:.0f} MB in all processes")


def digest(rows: list[outrider.Row]) -> str:
    """Hash the columns that every version has, so that two versions can be seen to agree."""
    return hashlib.sha256(repr([tuple(row) for row in rows]).encode()).hexdigest()[:12]


@cache
def _bounds(trucks: int, drones: int, alpha: float) -> tuple:
    return outrider.bounds(trucks=trucks, drones=drones, alpha=alpha).bounds


def breaks_a_bound(row: outrider.Row) -> bool:
    for bound in _bounds(row.trucks, row.drones, row.alpha):
        value = row.competitive_ratio if bound.measure == "competitive_ratio" else row.drone_impact
        if bound.measure == "best_drone_impact":
            if value < bound.lower - 1e-9:
                return True
        elif bound.policy == row.policy and value > bound.upper + 1e-9:
            return True
    return not row.optimal


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        outrider.study("base", out=Path(scratch, "compiles"), policies=PUBLISHED, threads=1)
        run_study(scratch)
        rows = outrider.read_results(scratch)
    print(
        f"{len(rows)} runs, of which {sum(map(breaks_a_bound, rows))} break a bound or lack a proven optimum"
    )
    print(f"digest of the results: {digest(rows)}")
    rows = [
        r
        for r in rows
        if (r.graph_class, r.damage_probability, r.trucks, r.drones) == ("random", 0.3, 1, 1)
    ]
    for policy in PUBLISHED:
        ours = [
            median(r.competitive_ratio for r in rows if (r.policy, r.alpha) == (policy, alpha))
            for alpha in ALPHAS
        ]
        pairs = zip(ours, published(policy), strict=True)
        print(
            f"{policy:11}",
            *(
                f"{ratio:.2f} ({theirs:.2f}, {ratio / theirs - 1:+.1%})"
                for ratio, (_, theirs) in pairs
            ),
        )
