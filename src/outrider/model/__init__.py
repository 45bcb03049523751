"""What a relief operation is made of, the rules of its routes, and the checker of its plans."""
