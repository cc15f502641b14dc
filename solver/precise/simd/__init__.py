"""The compiled parts of the precise method, written so that their loops vectorise."""
