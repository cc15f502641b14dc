"""What is to be solved: market, cost, utility, grid and scheme, as immutable values."""
