"""Signing in, users, keys, settings and the audit trail."""
