"""A few of the messy missions that `benchmarks.field` plays."""

import pytest

from outrider.missions.tracking import turning_back
from tests.support.field import MESSY, Conditions
from tests.support.field_missions import messy_mission
from tests.support.seeds import seeds

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", seeds(4))
def test_nobody_is_forgotten_or_sent_through_a_closure(seed, tmp_path):
    field = messy_mission(seed, tmp_path)
    assert field.faults == []
    assert {"held", "resumed", "radioed"} <= {entry["kind"] for entry in field.mission.log()}


@pytest.mark.parametrize("seed", seeds(3))
def test_carried_drones_land_in_time_and_are_fetched(seed, tmp_path):
    conditions = MESSY if seed % 3 == 2 else Conditions((0.8, 1.4), 0.08, closures=1, exports=True)
    field = messy_mission(seed, tmp_path, carried=True, conditions=conditions)
    assert field.faults == [] and max(field.sorties, default=0) <= 1
    assert field.sorties or conditions is MESSY


@pytest.mark.parametrize("seed", seeds(3))
def test_the_same_holds_where_drones_check_roads_at_risk(seed, tmp_path):
    assert messy_mission(seed, tmp_path, carried=seed % 4 == 1, at_risk=True).faults == []


def test_the_field_notices_a_truck_that_is_not_told_of_a_closure(tmp_path, monkeypatch):
    monkeypatch.setattr(turning_back, "meet_road_changes", lambda *_: None)
    monkeypatch.setattr("outrider.missions.status.orders.detour", lambda *_: "")
    folders = (tmp_path / str(seed) for seed in range(20))
    faults = (
        messy_mission(seed, folder).faults
        for seed, folder in enumerate(folders)
        if not folder.mkdir()
    )
    assert any("ordered through a known closure" in " ".join(found) for found in faults)
