"""Digests of code and data by content, which tell when compiled code or a stored run is stale."""
