"""`pms report resource`."""
