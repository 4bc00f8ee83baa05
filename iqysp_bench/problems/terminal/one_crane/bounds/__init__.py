"""Lower bounds on the makespan: at the root, and on every way to finish a partial sequence."""
