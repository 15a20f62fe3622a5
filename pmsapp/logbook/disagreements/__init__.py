"""What does not fit together in the logbook, and how the office settles it."""
