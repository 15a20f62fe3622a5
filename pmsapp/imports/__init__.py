"""From files as people save them to batches of typed rows, saved all or not at all."""
