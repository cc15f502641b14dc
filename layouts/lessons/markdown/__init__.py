"""Markdown as teachers write it for GitHub, Quarto, MyST or MkDocs.

A text passes through these modules in order:

1. `source` removes comments, and shields formulas from Markdown's rules for blocks.
2. `tree` runs `parser`, and nests the blocks in the `boxes` that hold them.
3. `compiler` parses the text inside the blocks, and typesets its formulas.
"""
