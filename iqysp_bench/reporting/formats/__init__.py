"""A table or a plot in each format: the console, HTML, Markdown, LaTeX, CSV and pictures."""

from ...framework.report import Table as Table
