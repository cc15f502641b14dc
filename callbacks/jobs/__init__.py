"""Background jobs and their results, on one machine or on Celery."""
