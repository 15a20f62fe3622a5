"""`pms report wear`."""
