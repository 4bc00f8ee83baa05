"""A problem built on another: more data, and another step or objective."""
