"""Solves a request whose vehicles work in shifts. Start at `method.py`.

The other methods know no nights. Here they are asked questions that have none, and what they find is
then improved by a search that times every plan with the step, and so with its nights.
"""
