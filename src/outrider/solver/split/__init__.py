"""The search for split deliveries, in which several visits share a village's demand.

Start at `method.py`. A plan names a village once for each truck that serves it, however many loads
that takes, so the search has as many things to arrange as there are villages, and not loads.
"""
