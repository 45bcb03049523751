"""The objectives that count when aid arrives: `waiting` and `last-delivery`.

`method` plans the deliveries first and the rest afterwards. `exact` answers small requests from
`labels`. The `annealer` improves `routes` by `moves` and by `ruin_recreate`.
"""
