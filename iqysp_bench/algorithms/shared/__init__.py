"""The parts that several algorithms are built from."""
