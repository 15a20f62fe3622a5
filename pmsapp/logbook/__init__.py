"""What happened on board: running hours, failures, work done, measurements. Append-only."""
