"""Plans the routes of a fleet, and bounds how far they can be from the best ones.

`dispatch.solve` answers a `Request`. It minimises the last return with one of three methods: `dp`,
`milp` or `search`. `arrivals` handles the other objectives, and `bounds` holds the lower bounds.
"""
