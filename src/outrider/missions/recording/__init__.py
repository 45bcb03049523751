"""Takes one event into the mission: adds it to the log, and stores the orders that follow."""
