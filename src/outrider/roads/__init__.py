"""The road graph: which ways a truck may use, snapping, closures and travel times."""
