"""The server: its routes, its background jobs and its store."""
