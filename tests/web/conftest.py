import pytest

from outrider import Mission
from tests.support.server import server_in_a_thread

VILLAGES = """name,lat,lon,people,demand (t)
Base,42,13,
Canillo,42.03,13,900,2
Kariba,42.02,13.03,50
Kariba Dam,42,13.04,60
Lost Creek,41.97,13.01,70
Bản Mé,41.98,12.97,80
Bản Mè,,,
Note Hill,42.02,12.99,5
2,42.02,12.98,5
15,42.03,12.98,5
Twin,42.01,12.96,10
Twin,42.04,12.97,20
حلب,42.04,13.03,30
دمشق,41.96,13.04,40
"""
FLEET = "name,kind,endurance\nBig Red,truck,\nAlpha,truck,\nKite,drone,30\n"


@pytest.fixture
def mission(read_text, tmp_path, recwarn):
    (fleet := tmp_path / "fleet.csv").write_text(FLEET)
    region = read_text("villages.csv", VILLAGES, depot="Base", fleet=fleet, service_time=10)
    return Mission.start(region, tmp_path / "op.db", effort=0.05, timezone="Europe/Andorra")


@pytest.fixture
def console(page, mission):
    with server_in_a_thread(mission.path) as address:
        page.goto(address)
        page.wait_for_selector(".card")
        yield page


def kinds(mission):
    """Return the kind of each entry after the start."""
    return [entry["kind"] for entry in mission.log()[1:]]
