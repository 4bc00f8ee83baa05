"""Contracts, registry, runs and experiments. Knows no crane and no algorithm."""
