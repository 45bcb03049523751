import shutil
import time

import pytest

import outrider
from outrider import Mission
from tests.support.field_missions import ANDORRA, read_quietly
from tests.support.laptop import Laptop
from tests.support.paths import shared


@pytest.fixture
def region(demo_files):
    options = {"depot": "Rivergate", "trucks": 2, "drones": 1, "service_time": 10}
    return outrider.read(
        demo_files / "villages.csv",
        roads=demo_files / "roads.geojson",
        drone_endurance=60,
        **options,
    )


@pytest.fixture
def mission(region, tmp_path, laptop):
    return Mission.start(region, tmp_path / "op.db", effort=0.1, timezone="Europe/Andorra")


@pytest.fixture(scope="session")
def _andorra_file(tmp_path_factory):
    villages, roads = shared("villages/andorra_villages.csv"), shared("roads/andorra.osm.pbf")
    path, region = (
        tmp_path_factory.mktemp("andorra") / "op.db",
        read_quietly(villages, roads=roads, **ANDORRA),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(time, "time", Laptop())
        return Mission.start(region, path, effort=0.2, timezone="Europe/Andorra").path


@pytest.fixture
def andorra(_andorra_file, tmp_path, laptop):
    """3 trucks, 2 drones, a battery of 35 minutes, and 10 to unload."""
    return Mission(shutil.copy(_andorra_file, tmp_path))
