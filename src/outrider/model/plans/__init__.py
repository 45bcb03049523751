"""Routes with their times: the plan, its trips, its measures, and the checker that judges it."""
