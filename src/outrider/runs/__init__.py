"""Solves, simulates and compares on one region, and the typed results of that."""
