"""How the carried values change from one node to the next."""
