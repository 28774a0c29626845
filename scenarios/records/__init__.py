"""The record of a flight: its type, its readers, its export, and the two real flights."""
