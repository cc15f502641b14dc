"""Scenarios and solutions as text, links and files."""
