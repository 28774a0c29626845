"""The result files of a flight and of a campaign."""
