"""Lower bounds: values that no plan for a request can beat.

`arrivals` bounds the mean wait and the last delivery. The other modules bound the last return.
"""
