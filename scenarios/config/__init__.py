"""Scenarios from TOML: the schema, inheritance, overrides and error messages."""
