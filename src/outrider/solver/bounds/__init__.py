"""Lower bounds on the makespan of a request."""
