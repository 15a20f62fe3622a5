"""A ship's planning sheet, read as machines, parts, jobs and last-done entries."""
