import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import outrider
from outrider.flight.profiles import profiles_over
from tests.support import hills, maps
from tests.support.hills import planned

pytestmark = pytest.mark.filterwarnings("ignore::outrider.InputWarning")

ENDS = {"depot": (0, 0), "East": (4000, 0)}
TWO = ENDS | {"West": (-3000, 0)}


@given(st.lists(st.integers(0, 1500), min_size=2, max_size=60))
def test_a_profile_clears_the_ground_and_stays_near_the_taut_string(ground):
    ends = np.array([[0.5, 0.5]]), np.array([[len(ground) - 0.5, 0.5]])
    (count,), (shares,), (heights,) = profiles_over(np.float32([ground]), 1.0, *ends, 80)
    needed, at = np.array(ground) + 80.0, np.linspace(0, 1, len(ground))
    needed[[0, -1]] += 10
    pairs = [(a, b) for a in range(len(at)) for b in range(a + 1, len(at))]
    taut = np.max([np.interp(at, at[[a, b]], needed[[a, b]], -1, -1) for a, b in pairs], axis=0)
    flight = np.interp(at, shares[:count], heights[:count])
    assert (flight >= needed - 1e-6).all() and (flight <= taut + 25 + 1 + 1e-6).all()


def test_flat_ground_needs_no_waypoint_between_places(tmp_path):
    for sortie in planned(tmp_path, ENDS, hills.flat).sorties:
        assert [waypoint.height for waypoint in sortie.points] == [298] * 3  # 90 m / 0.92


def test_a_ridge_is_cleared_with_few_waypoints_and_costs_its_climb(tmp_path):
    plan = planned(tmp_path, ENDS, hills.ridge)
    sortie = plan.sorties[0]
    assert 80 <= sortie.clearance(plan.tile) < 130 and len(sortie.points) <= 7
    assert sortie.minutes() > 2 * (600 / 2.5 + 600 / 1.5) / 60
    assert sortie.minutes() <= plan.result.routes[1].finish < sortie.minutes() + 1.5
    assert sortie.return_height == np.ceil((plan.tile.heights.max() - 200 + 80) / 0.92)
    quicker = planned(tmp_path, ENDS, hills.ridge, climb_rate=5, descent_rate=5)
    assert quicker.result.routes[1].finish < 0.6 * sortie.minutes()


def test_a_ridge_puts_a_village_out_of_range(tmp_path):
    assert "East" in planned(tmp_path, TWO, hills.flat, drone_endurance=20).seen
    assert planned(tmp_path, TWO, hills.ridge, drone_endurance=20).seen == {"depot", "West"}


def test_the_return_height_clears_a_hill_that_no_leg_crosses(tmp_path):
    def hill(x, y):
        return 200 + np.maximum(0, 300 - np.hypot(x - 2500, y) * 0.8)

    places = {"depot": (0, 0), "A": (5000, 2500), "B": (5000, -2500)}
    plan = planned(tmp_path, places, hill)
    sortie = plan.sorties[0]
    assert {waypoint.height for waypoint in sortie.points} == {298}
    assert 80 <= sortie._replace(colder=20).clearance_going_home(plan.tile) < 90


@pytest.mark.slow
def test_a_climb_beyond_the_limit_is_left_to_trucks_until_it_is_allowed(tmp_path):
    plan = planned(tmp_path, TWO, hills.ridge, autopilot="dji")
    assert plan.seen == {"depot", "West"}
    assert "more than 500 m above the launch point: 'East'. Give --max-height" in plan.said
    assert "East" in planned(tmp_path, TWO, hills.ridge, autopilot="dji", max_height=900).seen


@pytest.mark.slow
def test_a_large_void_is_not_flown_over_and_a_small_one_hides_a_peak(tmp_path):
    def holed(width):
        return lambda x, y: np.where(np.hypot(x - 2000, y) < width, -32768, 200)

    plan = planned(tmp_path, TWO, holed(600))
    assert plan.seen == {"depot", "West"}
    assert "no elevation data on its straight way home: 'East'" in plan.said
    plan = planned(tmp_path, ENDS, holed(100))
    assert "Small voids" in plan.said
    assert max(waypoint.height for waypoint in plan.sorties[0].points) >= 200 + 100 + 80


@pytest.mark.slow
def test_a_village_on_a_missing_tile_is_left_to_trucks_and_a_base_there_refused(tmp_path):
    plan = planned(tmp_path, TWO | {"Far": (0, -31_000)}, hills.flat, drone_endurance=200)
    assert "Far" not in plan.seen and "'Far'. Add data such as S01E020.hgt" in plan.said
    with pytest.raises(outrider.InputError, match=r"take off from 'depot'.*S01E020\.hgt"):
        planned(tmp_path, TWO | {"depot": (0, -31_000)}, hills.flat)


def test_the_sea_floor_is_no_ground_but_land_below_sea_level_is(tmp_path):
    shelf = planned(tmp_path, ENDS, lambda x, y: np.where(x < 500, 8, -300))
    assert shelf.sorties[0].points[1].height == 98
    basin = planned(tmp_path, ENDS, lambda x, y: -300, altitude=20)
    assert basin.sorties[0].points[1].height == -267
    assert "300 m below sea level" in basin.said and "less than trees" in basin.said


@pytest.mark.slow
def test_a_suggested_base_reaches_as_many_villages_as_it_is_said_to(tmp_path):
    places = {"depot": (0, 0)} | {f"V{n}": (4000 + 700 * n, 300 * (n % 2)) for n in range(14)}
    options = {"drone_endurance": 12, "wind": "10,W"}
    best = planned(tmp_path, places, hills.flat, **options).result.drone_bases.suggested[0]
    moved = planned(tmp_path, places, hills.flat, launch=f"{best.y},{best.x}", **options)
    assert moved.result.drone_bases.in_use[0].reaches == best.reaches > 3


def test_unlike_drones_at_two_bases_each_keep_their_own_limits(tmp_path):
    def plateau(x, y):
        return 200 + np.clip(x - 1000, 0, 3000) * 0.2

    rows = [
        "T,truck,depot,,",
        f'Low,drone,"{hills.position(-200, 0)}",50,45',
        f'High,drone,"{hills.position(5000, 0)}",30,60',
        f'Quick,drone,"{hills.position(5000, 0)}",54,30',
    ]
    (tmp_path / "f.csv").write_text("\n".join(["name,kind,base,speed,endurance", *rows]))
    places = {"depot": (0, 0)} | {
        f"V{x}{y}": (x, y) for x in range(-2000, 7000, 1500) for y in (-900, 900)
    }
    options = {"fleet": tmp_path / "f.csv", "drones": 3, "autopilot": "dji", "wind": "10,E"}
    plan = planned(tmp_path, places, plateau, **options)
    assert plan.seen >= places.keys() - {"depot"} and "no flight plan" not in plan.said
    for name, battery in (("Low", 45), ("High", 60), ("Quick", 30)):
        for path in plan.out.glob(f"*--{name}-*.kmz"):
            sortie = hills.flown(path, plan.tile)
            assert sortie.minutes() <= 0.8 * battery and sortie.clearance(plan.tile) >= 80
            assert max(waypoint.height for waypoint in sortie.points) <= sortie.ground + 500
    times = plan.result.problem.drone_network.times
    villages = sorted(plan.result.problem.villages)
    assert (times <= (times[:, villages, None] + times[villages]).min(axis=1) + 1e-9).all()


def test_a_region_is_timed_anew_for_another_altitude_or_speed(tmp_path):
    villages, options, tile = hills.files_for(tmp_path, ENDS, hills.ridge)
    region = maps.read(villages, **options).region
    changes = {"altitude": 150, "alpha": 4, "samples": 0}
    again = outrider.plan(region, "efhs", out=tmp_path / "out", **changes)
    assert again.makespan == outrider.plan(villages, "efhs", **changes | options).makespan
    assert hills.flown(tmp_path / "out" / "drone-1-sortie-1.plan", tile).clearance(tile) >= 150
