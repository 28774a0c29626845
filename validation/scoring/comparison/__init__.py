"""Two reconstructions of one flight, side by side."""
