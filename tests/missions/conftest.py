import shutil
import time

import pytest

import outrider
from outrider import Mission
from tests.support.laptop import Laptop
from tests.support.valleys import read_valleys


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
def _valleys_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("valleys")
    path, region = folder / "op.db", read_valleys(folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(time, "time", Laptop())
        return Mission.start(region, path, effort=0.2, timezone="Europe/Andorra").path


@pytest.fixture
def valleys(_valleys_file, tmp_path, laptop):
    """3 trucks, 2 drones, a battery of 35 minutes, and 10 to unload."""
    return Mission(shutil.copy(_valleys_file, tmp_path))
