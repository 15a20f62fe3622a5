"""Importing from the browser."""
