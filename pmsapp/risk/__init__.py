"""Failures to expect, their cost, and the chance of a stop on a passage."""
