"""The heuristic: annealing with ruin-and-recreate and edge exchanges, on a soft makespan."""
