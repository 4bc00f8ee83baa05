"""Layered tree search: the machinery of `beam` and `exact`, and of the beams of `auto`."""
