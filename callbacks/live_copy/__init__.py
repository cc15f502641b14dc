"""Live copies: the page with its pictures inside it. See docs/architecture.md."""
