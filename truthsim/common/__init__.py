"""Random draws, vector arithmetic, and the layout of the simulator's state."""
