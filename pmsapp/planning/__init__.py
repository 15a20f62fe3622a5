"""From the register and the logbook to lives, laws, intervals, due work and losses."""
