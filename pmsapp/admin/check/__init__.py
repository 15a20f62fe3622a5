"""`pms check`: whether a database is sound, and what is stored equals what it follows from."""
