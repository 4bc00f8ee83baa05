"""A comparison's figures, tables, plots and files."""
