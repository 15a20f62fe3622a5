"""Life distributions: fitting them, and how sure a fit is."""
