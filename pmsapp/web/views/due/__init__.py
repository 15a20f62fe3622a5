"""Due work, and what is done with it."""
