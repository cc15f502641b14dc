"""Prefetching: idle workers make the pictures at a slider's stops before the user gets there."""
