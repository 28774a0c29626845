"""Whether a covariance holds its errors: NEES, NIS and coverage."""
