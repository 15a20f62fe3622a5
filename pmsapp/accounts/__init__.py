"""Who may use the pages, and the trail of what everyone changed."""
