"""Background jobs: the queue, and the workers that run them, in a local pool or on Celery."""
