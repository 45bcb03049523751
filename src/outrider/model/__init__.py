"""What a relief operation is made of, and the checker that judges a plan."""
