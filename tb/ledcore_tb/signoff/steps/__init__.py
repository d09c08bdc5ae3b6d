"""The steps that are no more than glue. Each has its own file, and so its own digest."""
