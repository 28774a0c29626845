"""The tables of a scenario, as frozen pydantic models."""
