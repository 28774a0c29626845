"""The kinds of cause that the diagnosis can name: a file for each, and `catalogue` to list them."""
