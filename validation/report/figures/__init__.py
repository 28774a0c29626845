"""Each figure is a function that draws on a matplotlib axis. It labels what it draws, and adds no legend."""
