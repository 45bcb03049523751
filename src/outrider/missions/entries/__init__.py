"""What the coordinator can enter, and the checks that make an event of it or refuse it."""
