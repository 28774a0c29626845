"""The estimators. They work on any `StateSpaceModel`, and import no sensor, planet or vehicle."""
