"""No sample that a policy draws is the truth, though one seed fixes the whole run."""

import pickle
import random
from dataclasses import replace

import pytest

import outrider
from outrider import Region, Regretless
from outrider.policies.truck_only import TruckOnly
from tests.support.instances import random_problem

PROBLEM = random_problem(0, 40)


class Guesser(Regretless):
    def __init__(self):
        super().__init__()
        self.guesses = []

    def decide(self, state, solver):
        if not state.memory:
            shown = solver.settings.seed
            draw = random.Random(shown).random
            self.guesses.append({v for v in sorted(state.unseen) if draw() < 0.5})
            for seed in (shown, *range(10)):
                self.guesses.append(state.problem.sample_damage(0.5, seed=seed).damaged)
                self.guesses.append(Region(PROBLEM).scenario(0.5, seed=seed).damaged)
        return super().decide(state, solver)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 3])
@pytest.mark.parametrize("verb", [outrider.simulate, outrider.compare, outrider.plan])
def test_no_guess_is_the_truth(verb, seed):
    policy, options = Guesser(), {"samples": 1} if verb is outrider.plan else {}
    verb(PROBLEM, policy, damage_probability=0.5, seed=seed, effort=0.01, **options)
    assert policy.guesses and PROBLEM.sample_damage(0.5, seed=seed).damaged not in policy.guesses


def test_the_seed_still_fixes_the_damage_and_the_guesses():
    policies = [Guesser(), Guesser(), Guesser()]
    for policy, seed in zip(policies, (1, 1, 2), strict=True):
        run = outrider.simulate(PROBLEM, policy, damage_probability=0.5, seed=seed, effort=0.01)
        assert run.scenario.damaged == PROBLEM.sample_damage(0.5, seed=seed).damaged
    assert policies[0].guesses == policies[1].guesses != policies[2].guesses


def test_sampling_is_as_before_after_a_policy_has_failed():
    class Failing:
        def decide(self, state, solver):
            raise KeyError

    before = PROBLEM.sample_damage(0.5)
    with pytest.raises(KeyError):
        outrider.simulate(before, Failing)
    assert PROBLEM.sample_damage(0.5) == before


def test_a_solver_made_from_the_shown_settings_gives_the_same_tours():
    class Independent(TruckOnly):
        def decide(self, state, solver):
            settings = pickle.loads(pickle.dumps(replace(solver.settings, threads=1)))
            return super().decide(state, outrider.Solver(settings))

    scenario, options = random_problem(0, 120).with_damage([]), {"seed": 5, "effort": 0.005}
    ends = {
        outrider.simulate(scenario, policy, **options).makespan
        for policy in (TruckOnly, Independent)
    }
    assert ends == {outrider.solve(scenario, drones=0, **options).makespan}
    assert ends != {outrider.solve(scenario, drones=0, **options | {"seed": 6}).makespan}
