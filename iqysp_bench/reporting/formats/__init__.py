"""A table or a chart in each format: the console, HTML, Markdown, LaTeX, CSV and pictures."""

from ...framework.report import Table as Table
