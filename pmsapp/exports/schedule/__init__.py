"""The schedule export: one plan of the coming work, and the files that show it."""
