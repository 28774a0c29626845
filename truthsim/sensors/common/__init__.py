"""What several sensor models share: the sample clock, a first-order recursion, and a triad's errors."""
