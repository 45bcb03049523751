"""A carried drone that lands higher or lower than it took off."""

from dataclasses import replace

import numpy as np
import pytest

import outrider
from outrider.engine.carrying import flying_time
from outrider.model.problem import vehicle_type
from tests.support import flights, hills
from tests.support.aircraft import flown, plans_in
from tests.support.crews import order
from tests.support.flights import about_seconds

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

PLACES = {"depot": (0, 0), "Middle": (1500, 0), "East": (3000, 0)}
DEPOT, MIDDLE, EAST = range(3)
CARRIED = {"carried": True, "drone_endurance": 60}


def ground(rise):
    """The depot and Middle lie at 500 m, and East on level ground that is `rise` metres higher."""
    return lambda x, y: 500 + rise * np.clip((x - 1900) / 700, 0, 1)


class ToEast(outrider.Policy):
    """Has the drone look at Middle, and meet its truck at East."""

    def decide(self, state, solver):
        sortie = outrider.Sortie(state.drones[0].number, [MIDDLE], meet=EAST)
        return {0: [sortie, EAST, DEPOT]} if state.time == 0 else {}


def planned(folder, rise, **options):
    villages, usual, tile = hills.files_for(folder, PLACES, ground(rise))
    options = usual | flights.SLOW | CARRIED | options
    result = outrider.plan(villages, ToEast(), out=folder / "out", samples=0, **options)
    assert not outrider.check(result.problem, result)
    return hills.Planned(result, "", folder / "out", tile)


@pytest.mark.slow
@pytest.mark.parametrize("autopilot", ["ardupilot", "px4", "dji"])
@pytest.mark.parametrize("rise", [-300, 0, 300])
def test_the_stop_list_and_the_sheet_allow_for_the_landing_in_any_air(autopilot, rise, tmp_path):
    plan = planned(tmp_path, rise, autopilot=autopilot)
    (sortie,) = plan.result.routes[1].sorties
    longest = max(flown(plans_in(plan.out)[0], plan.tile, air).minutes() for air in (20, -20))
    shown = int(flights.figures(plan)["Flight time"].removesuffix(" min"))
    assert longest <= sortie.landing - sortie.takeoff < longest + 2.5
    assert round(longest) <= shown <= sortie.landing - sortie.takeoff + 0.5


def test_a_landing_below_the_take_off_is_slow_all_the_way(tmp_path):
    # It comes to East at a reading of 500 − 210 / 1.08, rounded up to 306 m. In cold air the ground
    # there reads 500 − 300 / 0.92 m. A landing at the take-off point is from 98 m.
    problem = flights.read(tmp_path, PLACES, ground(-300), **CARRIED).region.problem
    drone = vehicle_type(problem, "drone")
    slow = (306 - (500 - 300 / 0.92)) / 0.5
    assert drone.landing_delay(DEPOT, (MIDDLE, EAST)) == about_seconds(slow - 98 / 1.5)
    assert (
        drone.landing_delay(EAST, (MIDDLE, EAST)) == drone.landing_delay(DEPOT, (EAST, MIDDLE)) == 0
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rise", "options", "fast", "slow"),
    [
        (300, {}, True, False),
        (300, {"descent_rate": 0.5}, False, False),
        (-300, {}, False, True),
        (5, {}, False, False),
        (-5, {}, False, False),
    ],
)
def test_the_sheet_warns_of_a_fast_touchdown_and_of_a_slow_one(rise, options, fast, slow, tmp_path):
    plan = planned(tmp_path, rise, **options)
    assert (plan.sorties[0].landing()[1] > 0.5) == fast
    assert ("hit the ground at 1.5 m/s" in plan.sheet) == fast
    assert ("slows down too early, and may need 5 min" in plan.sheet) == slow


@pytest.mark.slow
def test_the_checker_faults_a_sortie_that_leaves_out_its_slow_landing(tmp_path):
    result = planned(tmp_path, -300).result
    networks = result.problem.drone_network
    slower = replace(networks, slow_landings=1.1 * networks.slow_landings)
    (fault,) = outrider.check(replace(result.problem, drone_network=slower), result)
    assert "too fast from 'Middle' to 'East'" in fault


def meeting_at_east(folder):
    """A mission, opened anew, whose truck must go to East. Its drone looks at Middle meanwhile."""
    villages, options, _ = hills.files_for(folder, PLACES | {"Middle": (-900, 900)}, ground(-300))
    rows = zip(villages.read_text().splitlines(), ("damage_probability", "", 0.02, 1), strict=True)
    villages.write_text("\n".join(f"{row},{chance}" for row, chance in rows))
    options |= flights.SLOW | CARRIED | {"truck_speed": 5}
    mission = outrider.Mission(
        outrider.Mission.start(villages, folder / "op.db", wait=True, **options).path
    )
    return mission, vehicle_type(mission.region.problem, "drone")


@pytest.mark.slow
def test_a_mission_that_is_opened_anew_puts_the_slow_landing_on_the_last_leg(tmp_path):
    mission, drone = meeting_at_east(tmp_path)
    first = order(mission.start_clock(), "drone-1")
    assert first.arrive == pytest.approx(drone.takeoff_time + drone.time(DEPOT, MIDDLE))
    status = mission.report("Middle", "intact", vehicle="drone-1", minute=first.arrive)
    landing = order(status, "drone-1").arrive
    assert landing == pytest.approx(flying_time(drone, (DEPOT, MIDDLE, EAST)))
    assert landing > first.arrive + drone.time(MIDDLE, EAST) + 3


@pytest.mark.slow
@pytest.mark.parametrize(("tower", "has_file"), [(700, True), (1100, False)])
def test_a_sortie_gets_no_file_if_its_return_cannot_clear_the_ground(tower, has_file, tmp_path):
    def ground(x, y):
        return np.where(np.hypot(x - 1500, y) < 100, tower, 500)

    places = PLACES | {"Middle": (1500, 1500)}
    villages, options, _ = hills.files_for(tmp_path, places, ground)
    options |= CARRIED | {"autopilot": "dji", "samples": 0}
    outrider.plan(villages, ToEast(), out=tmp_path / "out", **options)
    sheet = (tmp_path / "out" / "drone-1-stops.html").read_text()
    assert bool(plans_in(tmp_path / "out")) == has_file == ("too high to clear" not in sheet)
