"""Instance files of the terminal problems: JSON, or a job list from a spreadsheet."""
