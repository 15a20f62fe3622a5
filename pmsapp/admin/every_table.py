"""Importing this puts every package's tables into `Base.metadata`."""
