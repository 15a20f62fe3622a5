"""One snapshot of the fleet, and what follows from it: events, lives and due points."""
