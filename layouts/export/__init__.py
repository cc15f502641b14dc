"""Figures and pages for use without the server: notebooks, reports and live copies."""
