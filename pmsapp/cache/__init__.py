"""The fleet's results, kept in a server's memory and computed again ship by ship."""
