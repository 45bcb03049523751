"""How likely each unseen village is to be damaged, given the reports so far.

Every report moves the overall rate: with no estimates from the user this is a Beta(1, 2) prior.
Beside that, three models let a report say more about places within about 1.5, 4 and 10 typical
legs. The four are averaged by how well each predicts the reports from one another.
"""

import numpy as np
from scipy.special import ndtri

from outrider.engine.state import State
from outrider.model.numbers import Flags, Floats, Ints
from outrider.solver.search.layout import K

_RATE, _RATE_WEIGHT, _USERS_WEIGHT = 1 / 3, 3.0, 10.0
_REACHES, _LOCAL_WEIGHT = (1.5, 4.0, 10.0), 1.0
_MODEL_PRIOR = np.array([0.7, 0.1, 0.1, 0.1])
_MOST_REPORTS = 400
_SURE = 0.01


def damage_chances(state: State, typical_leg: float) -> Floats:
    """By place. Every place that is not unseen has 1: a truck that is sent there goes there."""
    problem = state.problem
    given = np.array([place.damage_probability for place in problem.places], dtype=np.float64)
    prior = np.where(np.isnan(given), _RATE, given)
    unseen = np.array(sorted(state.unseen), dtype=np.int64)
    seen = np.array(sorted(state.intact | state.damaged | state.served), dtype=np.int64)
    hit = np.array([village not in state.intact for village in seen.tolist()], dtype=np.float64)
    weight = _RATE_WEIGHT if np.isnan(given[1:]).any() else _USERS_WEIGHT
    overall = prior + (hit - prior[seen]).sum() / (weight + len(seen))
    chances = np.ones(len(prior))
    chances[unseen] = overall[unseen]
    if len(seen) and len(unseen):
        step = -(-len(seen) // _MOST_REPORTS)
        times = problem.network_of("drone").times
        chances[unseen] = _with_neighbours(times, typical_leg, overall, unseen, seen[::step], hit[::step])
    chances[unseen] = np.clip(chances[unseen], _SURE, 1 - _SURE)
    return chances


def _with_neighbours(
    times: Floats, leg: float, overall: Floats, unseen: Ints, seen: Ints, hit: Floats
) -> Floats:
    places = np.concatenate([seen, unseen])
    legs = times[np.ix_(places, seen)] / max(leg, 1e-100)
    np.fill_diagonal(legs, np.inf)  # a report must not predict itself
    models = [overall[places]]
    for reach in _REACHES:
        nearness = np.exp(-np.square(np.minimum(legs / reach, 20)))
        surprise = (nearness * (hit - overall[seen])).sum(axis=1)
        models.append(overall[places] + surprise / (_LOCAL_WEIGHT + nearness.sum(axis=1)))
    chances = np.clip(models, _SURE, 1 - _SURE)
    predicted = chances[:, : len(seen)]
    # Halved, because each pair of reports is counted from both sides.
    evidence = np.log(np.where(hit, predicted, 1 - predicted)).sum(axis=1) / 2
    weights = _MODEL_PRIOR * np.exp(evidence - evidence.max())
    return np.asarray((weights[:, None] * chances[:, len(seen) :]).sum(axis=0) / weights.sum())


def sample_damage(state: State, chances: Floats, samples: int, random: np.random.Generator) -> Flags:
    """By place and sample. The fewer the reports, the more the overall rate varies between them."""
    unseen = sorted(state.unseen)
    shared = K("RHO", 1.4) / (_RATE_WEIGHT + 1 + len(state.problem.villages) - len(unseen))
    quantiles = ndtri((np.arange(samples) + 0.5) / samples)
    own = random.permuted(np.tile(quantiles, (len(unseen), 1)), axis=1)
    luck = np.sqrt(shared) * random.permutation(quantiles) + np.sqrt(1 - shared) * own
    damage = np.ones((len(chances), samples), dtype=np.bool_)
    damage[unseen] = luck < ndtri(chances[unseen])[:, None]
    return damage
