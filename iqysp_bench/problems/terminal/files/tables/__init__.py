"""Spreadsheets of containers: a job list, a setup matrix, and the table of `--times`."""
