"""Monte Carlo campaigns: many flights, each kept as a small digest, and their statistics."""
