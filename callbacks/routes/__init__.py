"""The HTTP routes, as Flask blueprints."""
