"""The pages: parse, call the services, show."""
