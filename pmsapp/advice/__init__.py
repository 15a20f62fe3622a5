"""Recommended intervals, and the decisions on them."""
