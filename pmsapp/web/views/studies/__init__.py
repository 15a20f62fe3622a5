"""Wear, passages, comparisons and spares."""
