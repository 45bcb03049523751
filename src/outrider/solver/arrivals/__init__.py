"""The solver for the objectives that count when aid arrives: `waiting` and `last-delivery`.

`method` plans the deliveries first and the other visits afterwards. `exact` answers small requests
from `labels`. For larger ones, `search` races runs of the `annealer`, which improves `routes` by
`moves` and by `ruin_recreate`.
"""
