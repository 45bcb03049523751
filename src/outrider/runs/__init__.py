"""Solving, simulating, comparing and forecasting on one region, and the results of those."""
