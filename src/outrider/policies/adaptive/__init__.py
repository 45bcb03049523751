"""A rollout policy with a guard: it plans on sampled damage, among plans that keep its promise.

At each decision, `policy` brings the plan up to date and adds `candidates`. A `lookahead` draws
damage from the `belief`, prices each plan by its `rollout`, and improves the best by `annealing`
with `moves`. The `guard` rejects any plan that might end later than truck-only. A forecast
plays the `intermittent` form.
"""
