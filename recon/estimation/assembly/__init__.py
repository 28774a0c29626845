"""The dynamics, the sensors and the prior of one flight, joined into a `StateSpaceModel` and solved."""
