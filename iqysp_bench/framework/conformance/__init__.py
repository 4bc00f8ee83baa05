"""Conformance checks: a plugin against enumeration, on small generated instances."""
