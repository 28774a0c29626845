"""Tables of an atmosphere: a user's own, and Mars-GRAM's output."""
