"""Data on its way in and out as files."""
