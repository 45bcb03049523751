"""The chart of people reached, and the hazard on the map."""

import re

import pytest

import outrider
from outrider.report.people_reached import HEIGHT, WIDTH

VILLAGES = """name,lat,lon,people,damaged
depot,46,10,,
<b>Town</b>,46,10.1,900,yes
Hamlet,46,9.95,100,yes
Farm,46.05,10,50,no
"""


@pytest.fixture
def villages(tmp_path):
    (tmp_path / "villages.csv").write_text(VILLAGES)
    return tmp_path / "villages.csv"


def curves(page, folder):
    page.goto((folder / "report.html").as_uri())
    found = page.locator("#reached .curve").all()
    assert page.errors == []
    return {curve.text_content(): curve.get_attribute("d") for curve in found}


def test_each_policy_and_objective_has_a_curve_of_the_people_that_it_reached(villages, page):
    result = outrider.compare(villages, objective="waiting", out=villages.parent)
    drawn = curves(page, villages.parent)
    others = {"optimum", "adaptive, for last-return", "adaptive, for last-delivery"}
    assert set(drawn) == {run.policy for run in result.policies} | others
    (first, town), (last, everybody) = (
        map(float, step) for step in re.findall(r"H([\d.]+)V([\d.]+)", drawn["adaptive"])
    )
    assert (town, everybody) == pytest.approx((HEIGHT / 10, 0))
    run = result["adaptive"]
    assert (0.9 * first + 0.1 * last) / last == pytest.approx(
        run.mean_wait / run.longest_wait, 0.01
    )
    assert last <= WIDTH and "People reached" in page.inner_text("#reached")


def test_a_plan_shows_what_to_expect_of_each_objective_and_the_chances(villages, page):
    options = {"epicentre": "46,10.1", "magnitude": 6, "samples": 2}
    plan = outrider.plan(villages, out=villages.parent, **options)
    assert {"adaptive", "adaptive, for waiting"} < set(curves(page, villages.parent))
    assert [row.objective for row in plan.forecast.other_objectives] == ["last-delivery", "waiting"]
    halos = page.evaluate(
        "Object.values(map.map._layers).map(layer => layer.options)"
        ".filter(style => style.radius > 10).map(style => style.fillColor)"
    )
    assert len(set(halos)) == 3 and page.locator(".chances").is_visible()
    assert page.get_by_title("Epicentre").count() == 1


def test_without_damage_or_a_prior_neither_is_drawn(villages, page):
    outrider.simulate(villages, damage_probability=0, out=villages.parent)
    assert curves(page, villages.parent) == {} and page.locator(".chances").is_hidden()
