"""Number formats, output folders and lazy imports."""
