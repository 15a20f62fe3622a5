"""`pms report restoration`."""
