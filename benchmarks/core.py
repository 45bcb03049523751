"""The exact methods, and the commands as whole processes."""

import json
import tempfile
from pathlib import Path
from statistics import median

import outrider
from benchmarks.common import command, shared, timed, uniform
from outrider import Fleet


def main(folder: Path) -> None:
    for nodes in (13, 21):
        outrider.generate("random", nodes, out=folder / f"{nodes}.json")
    fresh = {"NUMBA_CACHE_DIR": str(folder / "compiled")}
    outrider.generate("random", 30, out=folder / "30.json")
    first, second = (command("compare", folder / "30.json", env=fresh) for _ in range(2))
    said = "Compiling" in first.errors and "Compiling" not in second.errors
    print(
        f"the first compare on 30 nodes takes {first.seconds - second.seconds:.0f} s longer; only it says so: {said}"
    )

    outrider.solve(uniform(5, Fleet()), method="milp")  # loads the compiled code
    outrider.solve(uniform(5, Fleet()), method="dp")
    took = median(
        timed(lambda s=s: outrider.solve(uniform(21, Fleet(), s), method="dp"))[0] for s in range(5)
    )
    print(
        f"dp on 21 nodes: {took:.2f} s, in a process of {command('solve', folder / '21.json').megabytes:.0f} MB"
    )
    dp, milp = (
        sum(
            timed(lambda s=s, m=method: outrider.solve(uniform(13, Fleet(), s), method=m))[0]
            for s in range(5)
        )
        / 5
        for method in ("dp", "milp")
    )
    print(f"13 nodes: dp {1000 * dp:.1f} ms, milp {milp:.1f} s, {milp / dp:.0f} times as long")
    print(
        f"compare on 13 nodes: {median(command('compare', folder / '13.json').seconds for _ in range(3)):.2f} s"
    )
    print(f"--help: {median(command('--help').seconds for _ in range(5)):.2f} s")

    italy = [
        "compare",
        shared("villages/italy2016.csv"),
        "--depot",
        "Rieti",
        "--trucks",
        3,
        "--drones",
        3,
        "--alpha",
        2,
        "--json",
    ]
    five = [
        word
        for name in ("truck-only", "optimistic", "regretless", "efhs", "efha")
        for word in ("--policy", name)
    ]
    for label, words in (("the five published policies", five), ("all six", [])):
        done = command(*italy, *words)
        ends = {
            run["policy"]: round(run["makespan"]) for run in json.loads(done.output)["policies"]
        }
        print(f"compare on the Italian data, {label}: {done.seconds:.1f} s {ends}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
