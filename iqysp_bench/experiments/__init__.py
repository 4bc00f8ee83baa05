"""Running many things: tasks, workers, the store, and comparisons."""
