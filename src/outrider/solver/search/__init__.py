"""The heuristic method `search`: simulated annealing for the soonest last return.

`method` races many runs of the `annealer` by successive `halving`. Each run starts from a `sweep`
and lowers the `energy`. It alternates between `ruin_recreate` and the `k_opt` moves that
`lin_kernighan` and its `chains` put together from `cuts`. `layout` turns the request into the
arrays in `state`, on which all of these work.
"""
