"""The fleet's figures, kept in a server's memory and worked out again ship by ship."""
