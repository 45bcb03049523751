"""The heuristic: simulated annealing with ruin and recreate and Lin–Kernighan moves.

`method` races many `annealer` runs by successive halving. Each starts from a `sweep`, lowers the
`energy`, and alternates between `ruin_recreate` and the `k_opt` moves that `lin_kernighan` and its
`chains` put together from `cuts`.
"""
