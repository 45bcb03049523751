"""Missions that were stored after five punctual reports go on from `adaptive`'s stored memory."""

import shutil

import pytest

import outrider
from outrider import Mission
from tests.support.crews import play
from tests.support.paths import DATA
from tests.support.tight_batteries import SLACK

FOLDERS = "unversioned-memory", "memory-1"
FILES = [path for name in FOLDERS for path in sorted((DATA / "version-2" / name).glob("*.db"))]


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_it_ends_with_all_aid_delivered_and_any_promise_kept(path, tmp_path):
    mission = Mission(shutil.copy(path, tmp_path))
    scenario = mission.region.problem.with_damage(["v02", "v05", "v08", "v11"])
    promised = mission.status().promise_kept
    assert promised == path.stem.startswith("last-return")
    status = play(mission, scenario, 100)
    served = {name for name, state in status.villages.items() if state == "served"}
    assert status.finished and served == set(scenario.damaged_ids)
    assert status.promise_kept == promised
    if promised:
        alone = outrider.simulate(scenario, "truck-only", effort=0.2)
        assert status.minute <= alone.makespan * SLACK
