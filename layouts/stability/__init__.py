"""The stability indicator, and the fixes that the page offers."""
