"""`pms report comparison`."""
