"""The state of the roads, and what trucks do about it, for the simulator and a mission alike."""
