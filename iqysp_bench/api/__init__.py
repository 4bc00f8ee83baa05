"""The public functions. They turn names and paths into objects, and call the framework."""
