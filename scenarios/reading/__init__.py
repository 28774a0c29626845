"""From a mission's own files to a record. docs/own-data.md describes what is read."""
