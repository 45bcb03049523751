"""The policy that keeps a truck-only fallback, and chooses among safe plans by rollout."""
