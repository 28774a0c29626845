"""What every stage shares: error propagation, vectors, the planet, the vehicle and its timeline."""
