"""What a policy sees and returns, and the operation that carries its orders out."""
