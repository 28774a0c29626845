"""What uses all of a flight's measurements at once: the smoothers, their consider analysis and scores."""
