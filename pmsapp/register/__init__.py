"""What the fleet consists of: ships, machines, part types, components and jobs."""
