"""Running an analysis: on request or by itself, one at a time."""
