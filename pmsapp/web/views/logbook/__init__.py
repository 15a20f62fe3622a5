"""The logbook, its forms, the on-board page and packages."""
