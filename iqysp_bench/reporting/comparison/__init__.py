"""A comparison's figures, tables, charts and files."""
