"""Live copies: the page with its pictures inside it. docs/architecture.md follows one through."""
