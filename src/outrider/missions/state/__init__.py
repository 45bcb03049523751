"""What is known from the log, what is presumed from the orders, and the region as both leave it."""
