"""The local page for a live mission, and the JSON API behind it."""
