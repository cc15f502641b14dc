"""Questions asked of a solution: error, concavity, edges, convergence and strategy."""
