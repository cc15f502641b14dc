"""The trader's question: which schedule, at what cost and what risk. See docs/trading.md."""
