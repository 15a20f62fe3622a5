"""What the fleet consists of: ships, engines, part types, components and jobs."""
