"""The default policy: a rollout policy with a guard. Start at `policy.py`.

At each decision it repairs its `plan`, adds the `proposals` of the offline searches, and improves
the best by `annealing`. Each plan is priced by a `rollout` over damage that is drawn from the
`belief`, with the weights of the `objective`. The `guard` refuses any order that might end later
than truck-only, and the `memory` carries the plan on to the next decision.
"""
