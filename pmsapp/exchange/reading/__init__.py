"""The one reader: from files as people save them to batches of typed rows."""
