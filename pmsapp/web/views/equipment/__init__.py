"""Ships, machines, parts and jobs."""
