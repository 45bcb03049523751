"""Interprets features and columns as villages, roads, closures, fleets, reports or travel times."""
