"""Results for the people on the quay: work lists, the cranes' figures and paths, and fleet sizes."""
