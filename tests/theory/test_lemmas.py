from itertools import product

import pytest

import outrider
from outrider import Fleet, InputError
from outrider.policies.catalogue import BUILT_IN
from outrider.theory import adversaries, extremes
from outrider.theory.guarantees import bounds_for
from tests.support.paths import ROOT

FLEETS = [
    Fleet(*sizes)
    for sizes in product((1, 2, 3), (1, 2, 3), (0.25, 1 / 3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 4))
]
LEMMAS = [name for name in extremes.__all__ if name.startswith(("optimistic", "regretless"))]


def allowed(construct):
    for fleet in FLEETS:
        try:
            yield fleet, construct(fleet)
        except InputError:
            continue


@pytest.mark.slow
@pytest.mark.parametrize("lemma", LEMMAS)
def test_the_real_policy_attains_the_lemmas_ratio(lemma):
    cases = [
        (fleet, case)
        for fleet, case in allowed(getattr(extremes, lemma))
        if len(case.scenario.problem.villages) <= 14
    ]
    assert len(cases) >= 8
    for fleet, case in cases:
        if lemma == "optimistic_worst_impact" and fleet.alpha == 1 and fleet.drones > fleet.trucks:
            assert case.ratio - 1e-9 <= case.measured() <= 2, fleet  # see its docstring
        else:
            assert case.measured() == pytest.approx(case.ratio), fleet


@pytest.mark.parametrize(("alpha", "policy"), list(product((1, 2, 3, 4), ("efhs", "efha"))))
def test_exploring_first_can_exceed_twice_the_optimum(alpha, policy):
    case = extremes.explore_first_worst_ratio(alpha, policy)
    assert case.measured() == pytest.approx(case.ratio)
    assert case.ratio >= 2 + 1 / (2 * alpha)


@pytest.mark.slow
@pytest.mark.parametrize(
    "policy", [*BUILT_IN, f"{ROOT}/examples/nearest_policy.py:Nearest"], ids=lambda p: p[-10:]
)
@pytest.mark.parametrize("name", ["slow_drones", "fast_drones", "similar_speeds"])
def test_each_adversary_forces_its_bound_on_every_policy(name, policy):
    games = [
        (fleet, game)
        for fleet, game in allowed(getattr(adversaries, name))
        if len(game.problem.villages) <= 10
    ]
    assert len(games) >= 15
    for fleet, adversary in games:
        match = adversary.play(policy)
        assert outrider.check(match.scenario, match.plan) == []
        assert match.competitive_ratio >= adversary.ratio - 1e-9, fleet
        if policy in ("adaptive", "regretless"):
            assert (
                match.plan.makespan <= outrider.solve(adversary.problem, drones=0).makespan + 1e-9
            )


def test_the_bounds_for_one_truck_and_one_fast_drone():
    found = outrider.bounds(trucks=1, drones=1, alpha=2)
    assert {(b.policy, b.measure): (b.lower, b.upper, b.tight) for b in found.bounds}.items() >= {
        ("any", "competitive_ratio"): (1.75, None, False),
        ("optimistic", "competitive_ratio"): (2, 2, True),
        ("optimistic", "worst_drone_impact"): (1.5, 1.5, True),
        ("regretless", "competitive_ratio"): (1.75, 3, False),
        ("regretless", "best_drone_impact"): (1 / 3, 1 / 3, True),
    }.items()
    assert outrider.bounds(trucks=2, drones=2, alpha=2).of("regretless", "competitive_ratio").tight


def test_no_lower_bound_is_above_its_upper_bound():
    for fleet in FLEETS:
        assert all(b.upper is None or b.lower <= b.upper + 1e-12 for b in bounds_for(fleet).bounds)
