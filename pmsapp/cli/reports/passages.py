"""`pms report passages`."""
