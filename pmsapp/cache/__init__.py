"""The fleet's figures, kept in a server's memory and computed again ship by ship."""
