"""Limits on accuracy and consistency, from a TOML file."""
