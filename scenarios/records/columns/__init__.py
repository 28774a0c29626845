"""From tables' columns to a record's streams: names, clocks, units and mounting."""
