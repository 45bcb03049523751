"""Gives new orders: the coordinator's overrides first, and then each team's policy."""
