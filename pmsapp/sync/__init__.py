"""Packages between the office and a ship's own copy. See docs/reference/package-format.md."""
