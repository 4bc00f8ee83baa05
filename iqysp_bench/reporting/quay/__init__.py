"""A ship's result for the people on the quay: work lists, the cranes' figures and their paths."""
