"""Packages between the office and a ship's own copy. docs/sync.md gives the format."""
