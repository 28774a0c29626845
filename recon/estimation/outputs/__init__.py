"""From a solver's states and covariances to the variables of an estimate."""
