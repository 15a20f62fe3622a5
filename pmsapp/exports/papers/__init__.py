"""Documents to print or send, as PDF."""
