from datetime import UTC, datetime

import pytest

from outrider import InputError
from outrider.basics.time_zones import name_of_zone, zone_named
from outrider.missions.log.clock import Clock, Times

# Rome's clocks go back from 03:00 to 02:00 on 25 October 2026. This is 22:00 the evening before.
CLOCK = Clock(datetime(2026, 10, 24, 20, tzinfo=UTC).timestamp(), zone_named("Europe/Rome"))


@pytest.mark.parametrize(
    ("typed", "near", "minute"),
    [
        ("23:50", 130, 110),
        ("0:10", 100, 130),
        ("11:50 pm", 130, 110),
        ("12:10 AM", 100, 130),
        ("2350", 130, 110),
        ("02:30", 275, 270),
        ("02:30", 335, 330),
        ("2026-10-24T21:00:00Z", 5000, 60),
        ("24.10.2026 23:00", 5000, 60),
        ("10/24/2026 11:00 PM", 5000, 60),
        ("01/11/2026 00:00", 9000, 10260),
        (datetime(2026, 10, 24, 23), 0, 60),
    ],
)
def test_a_typed_time_is_the_nearest_such_one(typed, near, minute):
    assert CLOCK.minute_of(typed, near) == minute


@pytest.mark.parametrize("typed", ["14", "25:00", "14:75", "2026-10-24", "soon", ""])
def test_what_is_no_time_is_refused(typed):
    with pytest.raises(InputError, match="is no time"):
        CLOCK.minute_of(typed, 0)


def test_times_are_of_the_day_and_name_another_day(region):
    times = Times(CLOCK, region.problem, 100)
    assert [times(110.9), times(330), times(400)] == ["23:50", "02:30 on 25 Oct", "03:40 on 25 Oct"]


def test_zones_by_name_and_by_offset():
    assert name_of_zone(zone_named(name_of_zone(zone_named("+5:45")))) == "UTC+0545"
    with pytest.raises(InputError, match="Did you mean 'Asia/Manila'"):
        zone_named("Asia/Manilla")
