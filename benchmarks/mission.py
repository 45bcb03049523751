"""How long a report takes through the real server, at 400 villages and after 1,000 log entries.

Two copies of a mission get the same reports in turn, so that a busy machine slows both alike.
Then the crews become 30% slower than their orders, so that the pace and the promise change too.
"""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import httpx

from benchmarks.common import timed, uniform
from outrider import Fleet, Mission
from tests.support.crews import next_report, order
from tests.support.server import running_server


@contextmanager
def served(path: Path) -> Iterator[httpx.Client]:
    with (
        running_server(path) as address,
        httpx.Client(base_url=address, timeout=300, trust_env=False) as client,
    ):
        yield client


def send(client: httpx.Client, report: dict) -> float:
    return timed(lambda: client.post("/api/report", json=report).raise_for_status())[0]


def main(folder: Path) -> None:
    scenario = uniform(401, Fleet(3, 3)).sample_damage(0.3)
    mission = Mission.start(scenario, folder / "short.db")
    shutil.copy(folder / "short.db", folder / "long.db")
    first = next_report(mission.status(), scenario)
    with served(folder / "short.db") as short, served(folder / "long.db") as long:
        print(f"the first report, while the server still loads: {send(long, first):.3f} s")
        send(short, first)
        for _ in range(1000):  # repeats, so that both have as many villages left
            send(long, first)
        times = []
        for _ in range(40):
            report = next_report(mission.status(), scenario)
            times.append((send(short, report), send(long, report)))
        delayed = []
        for _ in range(40):
            status = mission.status()
            report = next_report(status, scenario)
            leg = order(status, report["vehicle"])
            minute = max(status.minute, leg.depart + 1.3 * (leg.due - leg.depart))
            delayed.append(send(short, report | {"minute": minute}))
    early, late = zip(*times, strict=True)
    for label, seconds in (
        ("a short log", early),
        ("1,000 more entries", late),
        ("late crews", delayed),
    ):
        print(f"{label}: median {median(seconds):.3f} s, slowest {max(seconds):.3f} s")
    print(f"long over short: {median(late) / median(early):.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
