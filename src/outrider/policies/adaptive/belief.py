"""Which unseen villages are damaged, as far as the reports so far can tell.

Bayes' rule weighs many hypotheses: damage is scattered at some rate, or falls off around some
centre. Where neighbouring reports surprise those in the same direction, as along a flooded river,
the villages near them are corrected too.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import expit, logit

from outrider.engine.state import State
from outrider.model.numbers import Flags, Floats, Ints
from outrider.model.parts import wholes
from outrider.model.problem import Problem, has_priors
from outrider.solver.search.neighbours import neighbour_lists

_USUAL_RATE = 1 / 3
_RATES = (np.arange(20) + 0.5) / 20
_CLUSTERED, _CLUSTERED_GIVEN_ESTIMATES = 0.2, 0.03  # prior weight of all centres together
_REACHES = np.array([0.05, 0.1, 0.2, 0.35, 0.5, 0.7])  # as the share of villages within
_PROFILES = np.array([(0.95, 0.0001), (0.6, 0.0001), (0.85, 0.08)])  # at the centre, and far off
_STEEPNESS = 5.5  # a power law, so that a village just beyond the reach is not ruled out
_NEIGHBOURS = 8
_MOST_CENTRES, _MOST_CENTRES_TIMES_PLACES = 128, 300_000
_SUREST_ESTIMATE = 1e-3  # a user's 0 or 1 must stay open to reports

# The rate's prior is Beta(s, 2s): with this s, and with the other around the user's estimates.
_STRENGTH, _STRENGTH_GIVEN_ESTIMATES = 1, 4

# The correction's slope is fitted as by ridge regression, with this prior and this weight on it.
_USUAL_TRUST, _USUAL_TRUST_WEIGHT = 0.05, 2


class Belief(NamedTuple):
    """A place that is not unseen counts as damaged: a truck that is sent there goes there."""

    chances: Floats  # by place
    damage: Flags  # by place and sample


class _Hypotheses(NamedTuple):
    log_prior: Floats
    chances: Floats  # by place and hypothesis, as are the next two
    log_damaged: Floats
    log_intact: Floats
    near: Ints  # by place: its nearest villages


_known: WeakKeyDictionary[Problem, _Hypotheses] = WeakKeyDictionary()


def belief(state: State, samples: int, random: np.random.Generator) -> Belief:
    if state.problem not in _known:
        _known[state.problem] = _hypotheses(state.problem)
    model = _known[state.problem]
    whole = wholes(state.problem)  # a village counts once, however many loads it needs
    hit, intact, unseen = (
        sorted(villages.difference(whole))
        for villages in (state.damaged | state.served, state.intact, state.unseen)
    )
    fit = (
        model.log_prior + model.log_damaged[hit].sum(axis=0) + model.log_intact[intact].sum(axis=0)
    )
    weights = np.exp(fit - fit.max())
    weights /= weights.sum()
    overall = np.einsum("ph,h->p", model.chances, weights)
    correction = np.maximum(_correction(model.near, overall, hit, intact), -overall / 2)

    # Stratified: hypotheses, and each village's luck, are spread evenly over the samples.
    shares = (np.arange(samples) + 0.5) / samples
    drawn = random.permutation(np.searchsorted(np.cumsum(weights), shares))
    luck = random.permuted(np.tile(shares, (len(unseen), 1)), axis=1)
    luck += (random.random((len(unseen), 1)) - 0.5) / samples
    chances, damage = np.ones(len(overall)), np.ones((len(overall), samples), dtype=np.bool_)
    chances[unseen] = np.clip(overall + correction, 0, 1)[unseen]
    damage[unseen] = luck < (model.chances[:, drawn] + correction[:, None])[unseen]
    if whole:
        parts, villages = list(whole), list(whole.values())
        chances[parts], damage[parts] = chances[villages], damage[villages]
    return Belief(chances, damage)


def _correction(near: Ints, overall: Floats, hit: list[int], intact: list[int]) -> Floats:
    """The neighbours' mean surprise, as far as that has predicted the reports so far."""
    seen, surprise = np.zeros((2, len(overall)))
    seen[hit + intact] = 1
    surprise[hit] = 1
    surprise = seen * (surprise - overall)
    closeness = 1 / np.sqrt(1 + np.arange(near.shape[1]))
    around = (surprise[near] * closeness).sum(axis=1) / (1 + (seen[near] * closeness).sum(axis=1))
    agreement = (surprise * around).sum() + _USUAL_TRUST * _USUAL_TRUST_WEIGHT
    trust = agreement / ((seen * around**2).sum() + _USUAL_TRUST_WEIGHT)
    return np.asarray(np.clip(trust, 0, 1) * around)


def _hypotheses(problem: Problem) -> _Hypotheses:
    times = problem.network_of("drone").times
    given = np.array([place.damage_probability for place in problem.places], dtype=np.float64)
    estimated = has_priors(problem)
    away = times[_centres(times)].T
    radii = np.maximum(np.quantile(away[1:], _REACHES, axis=0), 1e-100)
    inside = (1 / (1 + np.minimum(away[:, None] / radii, 1e6) ** _STEEPNESS)).reshape(
        len(times), -1
    )
    around_centres = np.hstack([far + (peak - far) * inside for peak, far in _PROFILES])
    chances = np.hstack([np.tile(_RATES, (len(times), 1)), around_centres])

    strength = _STRENGTH_GIVEN_ESTIMATES if estimated else _STRENGTH
    scattered = _RATES ** (strength - 1) * (1 - _RATES) ** (2 * strength - 1)
    clustered = _CLUSTERED_GIVEN_ESTIMATES if estimated else _CLUSTERED
    count = around_centres.shape[1]
    prior = np.append(
        (1 - clustered) * scattered / scattered.sum(), np.full(count, clustered / count)
    )
    given = np.where(np.isnan(given), _USUAL_RATE, given)
    odds = logit(np.clip(given, _SUREST_ESTIMATE, 1 - _SUREST_ESTIMATE))
    chances = expit(logit(chances) + (odds - logit(_USUAL_RATE))[:, None])
    return _Hypotheses(np.log(prior), chances, np.log(chances), np.log1p(-chances), _near(times))


def _centres(times: Floats) -> list[int]:
    """Every place, or in a large region some spread by number and as many spread over the map."""
    half = min(_MOST_CENTRES, _MOST_CENTRES_TIMES_PLACES // len(times)) // 2
    if len(times) <= 2 * half:
        return list(range(len(times)))
    centres = np.linspace(0, len(times) - 1, half).astype(int).tolist()
    apart = times[centres].min(axis=0)
    for _ in range(half):
        centres.append(int(apart.argmax()))
        apart = np.minimum(apart, times[centres[-1]])
    return list(centres)


def _near(times: Floats) -> Ints:
    places = np.arange(len(times))
    near, _ = neighbour_lists(times, True, places, len(times), _NEIGHBOURS, close=1, width=1)
    return near.astype(np.int64)
