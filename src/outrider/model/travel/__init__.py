"""The travel times between places, and the quickest ways through other places."""
