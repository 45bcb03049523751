"""The paper's bounds (`guarantees`), its `extremes` and its `adversaries`."""
