"""Tables as Markdown and LaTeX. Users' text stays text in both."""

import re
from collections.abc import Sequence

from ...files.output import printable
from ...framework.report import Table
from .cells import Best


def _markdown_text(text: str) -> str:
    text = re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", " ".join(printable(text).split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _markdown_row(cells: Sequence[str]) -> str:
    texts = (f"**{_markdown_text(cell)}**" if isinstance(cell, Best) else _markdown_text(cell) for cell in cells)
    return f"| {' | '.join(texts)} |"


def markdown(tables: Sequence[Table]) -> str:
    lines = []
    for table in tables:
        lines.append(f"## {_markdown_text(table.title)}\n")
        if table.columns:
            groups = table.groups or [""] * len(table.columns)
            header = [f"{group} {column}" for group, column in zip(groups, table.columns, strict=True)]
            alignment = "|" + "".join(":--|" if column < table.words else "--:|" for column in range(len(header)))
            lines += [_markdown_row(header), alignment, *map(_markdown_row, table.rows), ""]
        lines += (f"{_markdown_text(note)}\n" for note in table.notes)
    return "\n".join(lines)


_LATEX = {char: f"\\{char}" for char in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "`": r"\textasciigrave{}",
}
_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=15mm]{geometry}
\usepackage{booktabs,longtable}
\setlength{\parindent}{0pt}
\setlength{\tabcolsep}{4pt}
\begin{document}
\small
"""


def _latex_text(text: str) -> str:
    """pdfLaTeX stops at a letter that it has no glyph for, so those beyond Latin are written as code points."""

    def spelled(char: str) -> str:
        is_latin = " " <= char <= "~" or ("\xa1" <= char <= "\u017e" and char not in "ĦħĸĿŀŉŦŧ")
        return _LATEX.get(char, char) if is_latin else f"{{[}}U+{ord(char):04X}{{]}}"

    return re.sub(r"([-,'])(?=\1)", r"\1{}", "".join(map(spelled, " ".join(text.split()))))


def _latex_row(cells: Sequence[str]) -> str:
    texts = (rf"\textbf{{{_latex_text(cell)}}}" if isinstance(cell, Best) else _latex_text(cell) for cell in cells)
    return " & ".join(texts) + r" \\"


def latex(tables: Sequence[Table]) -> str:
    """Return a whole document, from which each table can be copied."""
    lines = []
    for table in tables:
        if table.columns:
            lines.append(rf"\begin{{longtable}}{{{'l' * table.words}{'r' * (len(table.columns) - table.words)}}}")
            lines.append(rf"\caption{{{_latex_text(table.title)}}} \\ \toprule")
            if table.groups:
                headings = (rf"\multicolumn{{{span}}}{{c}}{{{_latex_text(group)}}}" for group, span in table.spans())
                lines.append(" & ".join(headings) + r" \\")
            lines.append(_latex_row(table.columns) + r" \midrule \endhead")
            lines += [*map(_latex_row, table.rows), r"\bottomrule", r"\end{longtable}"]
        else:
            lines.append(rf"\paragraph{{{_latex_text(table.title)}}}")
        lines += [*(rf"{_latex_text(note)}\par" for note in table.notes), ""]
    return _PREAMBLE + "\n".join(lines) + "\\end{document}\n"
