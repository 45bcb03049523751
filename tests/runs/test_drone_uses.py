import numpy as np
import pytest

import outrider
from outrider import Fleet, Network, Place, Problem


def far_cluster(**fleet):
    """Return a problem with twelve villages that no drone reaches from the depot."""
    points = np.vstack([(0, 0), np.random.default_rng(1).random((12, 2)) * 2 + (4, 0)])
    places = tuple(Place(f"p{n}", *point) for n, point in enumerate(points.tolist()))
    return Problem(places, Network.from_points(points), Fleet(1, 1, 5, **fleet))


@pytest.mark.slow
def test_plan_tells_what_drones_would_gain_from_each_place():
    options = {"damage_probability": 0.1, "samples": 2}
    result = outrider.plan(far_cluster(endurance=1.5), **options)
    ends = {use: row.mean for use, row in result.forecast.drone_uses.items()}
    assert ends["own base"] == ends["none"] > max(ends["suggested base"], ends["carried"])
    assert result.to_dict()["forecast"]["drone_uses"]["carried"]["mean"] == ends["carried"]
    riding = outrider.plan(far_cluster(endurance=1.5), carried=True, **options).forecast
    assert riding.expectations[0].mean == ends["carried"] and list(riding.drone_uses) == list(ends)
    assert not outrider.plan(far_cluster(), **options).forecast.drone_uses


def test_the_sorties_of_a_drone_with_a_base_are_listed_too():
    routes = outrider.solve(far_cluster(endurance=2.4, swap_time=0.1)).to_dict()["routes"]
    truck, drone = routes
    assert "sorties" not in truck and drone["carrier"] is None and len(drone["sorties"]) > 1
    flown = [place for sortie in drone["sorties"] for place in (*sortie["villages"], sortie["to"])]
    assert ["p0", *flown] == [visit["node"] for visit in drone["visits"]]
    assert all(0 < sortie["landing"] - sortie["takeoff"] <= 2.4 for sortie in drone["sorties"])
