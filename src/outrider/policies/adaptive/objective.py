"""An objective is a set of weights on the last return, the last delivery and the mean wait."""

import numpy as np

from outrider.basics.numbers import Floats
from outrider.model.objectives import Weights
from outrider.model.problem import has_prior_pattern
from outrider.policies.adaptive.decision import Decision
from outrider.policies.adaptive.memory import Report

_OVERDUE_POWER, _MOST_OVERDUE = 4, 1e3  # the limit only keeps the sums exact enough
_PATIENCE_IF_SPLIT = 2  # or every hamlet would soon come before a town's next full load
_FIRST_WAIT_WEIGHT = 0.05  # at least, while the direction of each tour is chosen
_IF_CUT_OFF = 1.0  # the least weight of a village that is surely cut off, in average villages
_UNSEEN_IN_TIES = 0.05  # of their people, once some damage is known to wait


# The small weights break ties. A rollout follows a fixed order, so it gives no value to finding the
# damage early. The wait does, and so it counts for the last delivery too.
WEIGHTS = {
    "last-return": Weights(1.0, 0.0, 0.003),
    "last-delivery": Weights(0.02, 1.0, 0.5),
    "waiting": Weights(0.01, 0.0, 1.0),
}


def weights_for(decision: Decision) -> Weights:
    """Return the objective's weights.

    The first decision chooses each tour's direction, which hardly changes the last return. If the
    damage is expected in some places, the wait counts for more there. Sorties need the damage last.
    """
    weights = WEIGHTS[decision.problem.objective]
    if decision.first and not decision.carried and has_prior_pattern(decision.problem):
        return weights._replace(mean_wait=max(weights.mean_wait, _FIRST_WAIT_WEIGHT))
    return weights


def people_waiting(decision: Decision) -> Floats:
    """Return the weight of each village's wait, so that the expected weights add up to 1.

    Damage that is overdue counts for more than its people. So does a small village that may be cut
    off, since no other help is sent until a truck has found that out.
    """
    problem, state = decision.problem, decision.state
    alike = problem.objective == "last-delivery"
    people = np.ones(len(problem.places)) if alike else problem.people.copy()
    average = float(people[list(problem.villages)].mean()) or 1.0
    for report in decision.memory.reports:
        age, patience = state.time - report["time"], report["patience"]
        overdue = min(age / patience, _MOST_OVERDUE) if patience else 1.0
        people[report["village"]] = max(
            people[report["village"]], average * overdue**_OVERDUE_POWER
        )
    if decision.chosen_ways:
        at_least = _IF_CUT_OFF * average * decision.cut_off_chances
        people = np.where(people > 0, np.maximum(people, at_least), 0.0)
    if problem.objective == "last-return" and state.damaged:
        people[list(state.unseen)] *= _UNSEEN_IN_TIES
    people = still_waiting(decision, people)
    return np.asarray(people / (float((people * decision.belief.chances).sum()) or 1.0))


def still_waiting(decision: Decision, people: Floats) -> Floats:
    """Return those of each village's `people` who may yet need aid. A part delivery has reached some."""
    waiting = people * decision.flags(decision.open)
    for village, lacking in decision.state.lacking.items():
        waiting[village] *= lacking / decision.problem.demand[village]
    return waiting


def note_reports(decision: Decision, mean_wait_ahead: float) -> None:
    """Remember the damage that waits. It is overdue after the mean wait that now lies ahead."""
    state, memory = decision.state, decision.memory
    if state.problem.objective == "waiting":
        patience = mean_wait_ahead * (_PATIENCE_IF_SPLIT if decision.splits else 1)
        new = sorted(state.damaged.difference(report["village"] for report in memory.reports))
        memory.reports += [
            Report(village=village, time=state.time, patience=patience) for village in new
        ]
