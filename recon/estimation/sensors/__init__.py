"""The measurement models h and their Jacobians: a file for each sensor, and `catalogue` to list them."""
