"""The store, which web and worker processes share, on disk or in Redis."""
