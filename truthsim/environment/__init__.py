"""The true planet: gravity, atmosphere, wind and terrain."""
