"""The reconstruction methods, by name."""
