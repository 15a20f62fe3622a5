"""Reports on the fleet's history: comparisons, restoration and a ship's record."""
