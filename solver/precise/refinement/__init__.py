"""Ever finer meshes, until their differences say that the tolerance is met. Start at `method`."""
