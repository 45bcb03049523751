"""The rules of a route: how long it takes, where it is cut into trips, and when to turn back."""
