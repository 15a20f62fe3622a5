"""`pms report spares`."""
