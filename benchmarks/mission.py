"""How long a report takes through the real server, at 400 villages and after 1,000 log entries."""

import tempfile
from pathlib import Path
from statistics import median

import httpx

from benchmarks.common import timed, uniform
from outrider import Fleet, Mission, Status
from tests.support.crews import next_report
from tests.support.server import running_server


def main(path: Path) -> None:
    scenario = uniform(401, Fleet(3, 3)).sample_damage(0.3)
    mission = Mission.start(scenario, path)
    with (
        running_server(path) as address,
        httpx.Client(base_url=address, timeout=300, trust_env=False) as client,
    ):

        def send(report: dict) -> Status:
            return Status.from_dict(
                client.post("/api/report", json=report).raise_for_status().json()
            )

        def measure() -> float:
            entries = len(mission.log())
            times = [
                timed(lambda: send(next_report(mission.status(), scenario)))[0] for _ in range(30)
            ]
            print(
                f"after {entries:,} entries: median {median(times):.3f} s, slowest {max(times):.3f} s"
            )
            return median(times)

        first = next_report(mission.status(), scenario)
        print(
            f"the first report, while the server still loads: {timed(lambda: send(first))[0]:.3f} s"
        )
        early = measure()
        for _ in range(1000):  # repeats, so that as many villages are left as before
            send(first)
        print(f"late over early: {measure() / early:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch, "op.db"))
