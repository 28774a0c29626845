"""A method's result as the user gets it: the estimate's dataset, the profile, and checks on both."""
