"""Lower bounds: values that no plan for a request can beat.

`best` combines the bounds on the last return, and `arrivals` those on the mean wait and the last
delivery. Both hold where several visits may share a demand, in any amounts.
"""
