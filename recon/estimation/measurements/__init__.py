"""What the aiding sensors measure: a file for each, and `catalogue` to list them."""
