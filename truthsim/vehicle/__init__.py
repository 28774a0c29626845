"""The true vehicle: its entry state, stages, aerodynamics, guidance and equations of motion."""
