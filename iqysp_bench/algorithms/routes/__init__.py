"""A search with coarse moves, for problems that offer `routes`: it plans tasks first, and single jobs last."""
