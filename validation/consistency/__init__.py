"""Whether the sigmas tell the truth: statistics of one flight, and their verdict over many."""
