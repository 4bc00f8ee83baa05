"""One result's tables, charts and files."""
