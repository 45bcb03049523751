import math

import pytest

import outrider
from tests.support.hills import planned

ENDS = {"depot": (0, 0), "East": (6000, 0)}


def speeds(plan):
    """In km/h, there and back."""
    return [round(3.6 * waypoint.speed) for waypoint in plan.sorties[0].points[1:]]


@pytest.mark.parametrize(
    "wind, expected",
    [
        ("20,90", [40, 60]),
        ("20, W", [60, 40]),
        ("10 m/s from east", [24, 60]),
        ((36, 0), [48, 48]),
        ("10kt@270°", [60, 41]),
    ],
)
def test_the_speed_set_is_one_that_the_wind_allows(wind, expected, tmp_path):
    plan = planned(tmp_path, ENDS, wind=wind)
    assert speeds(plan) == expected
    flown = plan.sorties[0].minutes()
    assert flown <= plan.result.routes[1].finish < flown + 1
    up_and_down = 80 / 150 + 70 / 90 + 10 / 30
    assert flown == pytest.approx(sum(360 / kph for kph in expected) + up_and_down, abs=0.15)


def test_wind_shortens_the_range(tmp_path):
    places, battery = ENDS | {"Near": (1000, 0)}, math.ceil(14.5 / 0.8)
    assert "East" in planned(tmp_path, places, wind="0,0", drone_endurance=battery).seen
    assert "East" not in planned(tmp_path, places, wind="20,90", drone_endurance=battery).seen


@pytest.mark.parametrize(
    "wind, fault",
    [
        ("270,20", "speed comes first"),
        *((wind, "such as 20,270") for wind in ("20", "NW", "20,400", "3 bft,N", "20,NEW")),
    ],
)
def test_a_wind_that_is_unclear_or_too_strong_is_refused(wind, fault, tmp_path):
    with pytest.raises(outrider.InputError, match=fault):
        planned(tmp_path, ENDS, wind=wind)
