"""Pure functions from data to components, figures and words."""
