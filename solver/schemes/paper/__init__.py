"""The paper's explicit and implicit finite-difference schemes."""
