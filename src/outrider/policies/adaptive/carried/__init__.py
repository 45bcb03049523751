"""Tours and sorties planned together, for drones that ride on the trucks.

A truck's route is a row of operations, as in Agatz, Bouman and Schmidt's TSP with a drone: truck and
drones part, and meet again. `timing` prices a route for the expected damage, and the `search` anneals
it by `moves`. The plan is free. Only its first operation is driven, if the `fallbacks` allow it.
"""
