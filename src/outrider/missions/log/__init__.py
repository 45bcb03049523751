"""What a mission's file holds: the events of its log, their clock, and the region."""
