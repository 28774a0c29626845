"""What the measurement models share."""
