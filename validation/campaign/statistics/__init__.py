"""What is kept of each run, and how the runs add up."""
