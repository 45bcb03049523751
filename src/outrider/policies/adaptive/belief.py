"""Which unseen villages are damaged, as far as the reports so far can tell.

Bayes' rule weighs many hypotheses: damage is scattered at some rate, or falls off around some
centre, or follows the user's estimates at some level. Where neighbouring reports surprise those in
the same direction, as along a flooded river, the villages near them are corrected too.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import expit, logit

from outrider.basics.numbers import Floats, Ints
from outrider.engine.state import State
from outrider.jit import kernel
from outrider.model.problem import Place, Problem, has_prior_pattern, has_priors, waypoints
from outrider.model.travel.network import Network
from outrider.model.vehicles.fleet import Fleet
from outrider.solver.search.neighbours import neighbour_lists

_USUAL_RATE = 1 / 3
_RATES = (np.arange(20) + 0.5) / 20
_CLUSTERED, _CLUSTERED_GIVEN_RATE = 0.2, 0.03  # prior weight of all centres together
_REACHES = np.array([0.05, 0.1, 0.2, 0.35, 0.5, 0.7])  # as the share of villages within
_PROFILES = np.array([(0.95, 0.0001), (0.6, 0.0001), (0.85, 0.08)])  # at the centre, and far off
_STEEPNESS = 5.5  # a power law, so that a village just beyond the reach is not ruled out
_NEIGHBOURS = 8
_LEAST_WEIGHT = 1e-8  # of a hypothesis that still counts
_MOST_CENTRES, _MOST_CENTRES_TIMES_PLACES = 128, 300_000
_SUREST_ESTIMATE = 1e-3  # a user's 0 or 1 must stay open to reports

# Where estimates differ by village, the prior weights of four views of them: they are right up to
# their level; only their order is right; the damage is centred near them; they say nothing.
_AS_ESTIMATED, _RANKED, _NEAR_ESTIMATES, _WRONG = 0.3, 0.4, 0.2, 0.1
_RANKS_REACHED = np.array([0.03, 0.05, 0.08, 0.12, 0.18, 0.25, 0.35, 0.45, 0.6, 0.75, 0.9])
_RANK_STEEPNESS = (1.5, 3, 6)
_LEVEL_SPREAD = 1  # in log odds, of a Cauchy distribution: the level may be far off
_FAVOUR = 10  # log odds of a centre among the highest estimates, against one among the lowest

# The rate's prior is Beta(s, 2s): with this s, and with the other around the user's estimates.
_STRENGTH, _STRENGTH_GIVEN_ESTIMATES = 1, 4

# The correction's slope is fitted as by ridge regression, with this prior and this weight on it.
_USUAL_TRUST, _USUAL_TRUST_WEIGHT = 0.05, 2


class Belief(NamedTuple):
    """A place that is not unseen counts as damaged: a truck that is sent there goes there."""

    chances: Floats  # by place
    damage: Floats  # by place and sample: 1 if it is damaged, or else 0


class _Hypotheses(NamedTuple):
    log_prior: Floats
    chances: Floats  # by hypothesis and place
    log_damaged: Floats  # by place and hypothesis, as is the next
    log_intact: Floats
    near: Ints  # by place: its nearest villages


_known: WeakKeyDictionary[Problem, _Hypotheses] = WeakKeyDictionary()
_by_network: WeakKeyDictionary[Network, tuple[tuple[Place, ...], _Hypotheses]] = WeakKeyDictionary()


def _hypotheses_for(problem: Problem) -> _Hypotheses:
    """Other fleets and objectives on the same region share them."""
    if problem not in _known:
        network = problem.network_of("drone")
        last = _by_network.get(network)
        if last is None or last[0] != problem.places:
            last = _by_network[network] = problem.places, _without_waypoints(problem)
        _known[problem] = last[1]
    return _known[problem]


def belief(state: State, samples: int, random: np.random.Generator) -> Belief:
    """Return the chances of damage in this state, and so many samples of it."""
    model = _hypotheses_for(state.problem)
    hit, intact, unseen = map(sorted, (state.damaged | state.served, state.intact, state.unseen))
    fit, (is_hit, is_intact, overall) = model.log_prior.copy(), np.zeros((3, len(model.near)))
    is_hit[hit] = is_intact[intact] = 1.0
    _add_rows(model.log_damaged, is_hit, fit)
    _add_rows(model.log_intact, is_intact, fit)
    weights = np.exp(fit - fit.max())
    weights /= weights.sum()
    _add_rows(model.chances, weights, overall)
    correction = np.maximum(_correction(model.near, overall, hit, intact), -overall / 2)

    chances, damage = np.ones(len(overall)), np.ones((len(overall), samples))
    chances[unseen] = np.clip(overall + correction, 0, 1)[unseen]
    # Stratified twice over. The hypotheses are spread evenly over the samples. Each village is then
    # damaged in just its share of them, and likeliest in those whose hypotheses expect it.
    drawn = np.searchsorted(np.cumsum(weights), (np.arange(samples) + 0.5) / samples)
    expected = model.chances[random.permutation(drawn)][:, unseen].T
    luck = random.random(expected.shape)
    ranks = (luck * (1 - expected) / ((1 - luck) * expected)).argsort(axis=1).argsort(axis=1)
    damage[unseen] = ranks + random.random((len(unseen), 1)) < chances[unseen, None] * samples
    return Belief(chances, damage)


@kernel
def _add_rows(rows: Floats, weights: Floats, total: Floats) -> None:
    """Add each row times its weight to the `total`. Most weights are as good as 0."""
    for row, weight in enumerate(weights):
        if weight > _LEAST_WEIGHT:
            for column in range(len(total)):
                total[column] += weight * rows[row, column]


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


class _Family(NamedTuple):
    """Hypotheses of one kind."""

    weights: Floats
    chances: Floats  # by place and hypothesis


def _without_waypoints(problem: Problem) -> _Hypotheses:
    """Junctions and stretches of road are no centres or neighbours. They get the depot's values."""
    if not (others := waypoints(problem)):
        return _hypotheses(problem)
    kept = np.array([n for n in range(len(problem.places)) if n not in others])
    network = Network(problem.network_of("drone").times[np.ix_(kept, kept)])
    found = _hypotheses(Problem(tuple(problem.places[n] for n in kept), network, Fleet()))
    rows = np.zeros(len(problem.places), np.int64)
    rows[kept] = np.arange(len(kept))
    by_place = found.log_damaged[rows], found.log_intact[rows], kept[found.near[rows]]
    return _Hypotheses(found.log_prior, np.ascontiguousarray(found.chances[:, rows]), *by_place)


def _hypotheses(problem: Problem) -> _Hypotheses:
    times, estimated = problem.network_of("drone").times, has_priors(problem)
    given = np.array([place.damage_probability for place in problem.places], dtype=np.float64)
    given = np.where(np.isnan(given), _USUAL_RATE, given)
    clustered = _CLUSTERED_GIVEN_RATE if estimated else _CLUSTERED
    scattered = _scattered(len(times), _STRENGTH_GIVEN_ESTIMATES if estimated else _STRENGTH)
    around_centres = _around_centres(times)
    if estimated and has_prior_pattern(problem):
        families = [
            (_AS_ESTIMATED, _shifted(scattered, given)),
            (_RANKED, _near_level(_by_rank(problem, given), given)),
            (_NEAR_ESTIMATES, _near_level(_favouring(around_centres, given, problem), given)),
            (_WRONG * (1 - _CLUSTERED), _scattered(len(times), _STRENGTH)),
        ]
    else:
        families = [
            (1 - clustered, _shifted(scattered, given)),
            (clustered, _shifted(around_centres, given)),
        ]
    prior = np.concatenate([share * kind.weights / kind.weights.sum() for share, kind in families])
    chances = np.hstack([kind.chances for _, kind in families])
    chances = np.ascontiguousarray(chances)
    logs = np.log(chances), np.log1p(-chances)
    return _Hypotheses(np.log(prior), chances.T.copy(), *logs, _near(times))


def _scattered(places: int, strength: float) -> _Family:
    weights = _RATES ** (strength - 1) * (1 - _RATES) ** (2 * strength - 1)
    return _Family(weights, np.tile(_RATES, (places, 1)))


def _around_centres(times: Floats) -> _Family:
    away = times[_centres(times)].T
    radii = np.maximum(np.quantile(away[1:], _REACHES, axis=0), 1e-100)
    inside = 1 / (1 + np.minimum(away[:, None] / radii, 1e6) ** _STEEPNESS)
    return _with_profiles(inside.reshape(len(times), -1))


def _with_profiles(inside: Floats) -> _Family:
    chances = np.hstack([far + (peak - far) * inside for peak, far in _PROFILES])
    return _Family(np.ones(chances.shape[1]), chances)


def _shifted(family: _Family, given: Floats) -> _Family:
    """With the estimates in the place of the usual rate."""
    odds = logit(np.clip(given, _SUREST_ESTIMATE, 1 - _SUREST_ESTIMATE))
    shift = (odds - logit(_USUAL_RATE))[:, None]
    return family._replace(chances=expit(logit(family.chances) + shift))


def _ranks(problem: Problem, given: Floats) -> Floats:
    """By place: the share of villages with a higher estimate, and half of those with the same."""
    ordered = np.sort(-given[list(problem.villages)])
    before, through = (np.searchsorted(ordered, -given, side=side) for side in ("left", "right"))
    return np.asarray((before + through) / (2 * len(ordered)))


def _by_rank(problem: Problem, given: Floats) -> _Family:
    """The likeliest villages are hit, down to some rank, whatever their estimates' level."""
    beyond = _ranks(problem, given)[:, None] / _RANKS_REACHED
    return _with_profiles(np.hstack([1 / (1 + beyond**power) for power in _RANK_STEEPNESS]))


def _favouring(family: _Family, given: Floats, problem: Problem) -> _Family:
    """Hypotheses whose damage lies where the estimates are high weigh more; none is ruled out."""
    chances = family.chances
    rank = np.einsum("ph,p->h", chances, _ranks(problem, given)) / chances.sum(axis=0)
    favour = np.exp(-_FAVOUR * rank)
    return family._replace(weights=favour / favour.mean() + _WRONG * _CLUSTERED / _NEAR_ESTIMATES)


def _near_level(family: _Family, given: Floats) -> _Family:
    """Hypotheses with about as much damage as estimated weigh more."""
    level = logit(np.clip(given.mean(), _SUREST_ESTIMATE, 1 - _SUREST_ESTIMATE))
    off = (logit(family.chances.mean(axis=0)) - level) / _LEVEL_SPREAD
    return family._replace(weights=family.weights / (1 + off**2))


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
