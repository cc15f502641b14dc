"""The wiring between the page, the jobs and the stored results."""
