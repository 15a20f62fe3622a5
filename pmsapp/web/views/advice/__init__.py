"""Reliability, recommended intervals and losses."""
