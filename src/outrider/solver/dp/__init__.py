"""The exact method `dp`, which is dynamic programming over subsets of the villages.

`table` holds Held and Karp's shortest way through each subset. `vehicle` turns that into each
vehicle's time of return, and `partition` shares the villages out by subset convolution.
"""
