"""Tracks: the pictures at every stop of one slider, made ahead and kept for everyone."""
