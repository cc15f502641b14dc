"""Turning the page's settings into a reply."""
