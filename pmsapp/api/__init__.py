"""The JSON API, an application of its own: it knows tokens, and no cookies or pages."""
