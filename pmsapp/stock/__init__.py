"""Spares: those on board, and those that will be needed."""
