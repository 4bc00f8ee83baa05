"""Tables as Markdown and LaTeX. Users' text stays text in both."""

import re
from collections.abc import Iterator, Sequence

from .grid import Best, Grid


def _markdown_text(text: str) -> str:
    text = re.sub(r"([\\`*_\[\]|~$#])", r"\\\1", " ".join(text.split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def markdown(grids: Sequence[Grid]) -> str:
    def row(cells: Sequence[str]) -> str:
        return (
            "| "
            + " | ".join(f"**{_markdown_text(c)}**" if isinstance(c, Best) else _markdown_text(c) for c in cells)
            + " |"
        )

    def lines(grid: Grid) -> Iterator[str]:
        yield f"## {_markdown_text(grid.title)}\n"
        if grid.columns:
            groups = grid.groups or [""] * len(grid.columns)
            yield row([f"{group} {column}" for group, column in zip(groups, grid.columns, strict=True)])
            yield "|" + "".join(":--|" if column < grid.words else "--:|" for column in range(len(grid.columns)))
            yield from map(row, grid.rows)
            yield ""
        yield from (f"{_markdown_text(note)}\n" for note in grid.notes)

    return "\n".join(line for grid in grids for line in lines(grid))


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


def latex(grids: Sequence[Grid]) -> str:
    """A whole document, from which each table can be copied."""

    def row(cells: Sequence[str]) -> str:
        return (
            " & ".join(rf"\textbf{{{_latex_text(c)}}}" if isinstance(c, Best) else _latex_text(c) for c in cells)
            + r" \\"
        )

    def lines(grid: Grid) -> Iterator[str]:
        if grid.columns:
            yield rf"\begin{{longtable}}{{{'l' * grid.words}{'r' * (len(grid.columns) - grid.words)}}}"
            yield rf"\caption{{{_latex_text(grid.title)}}} \\ \toprule"
            if grid.groups:
                yield (
                    " & ".join(rf"\multicolumn{{{span}}}{{c}}{{{_latex_text(group)}}}" for group, span in grid.spans())
                    + r" \\"
                )
            yield row(grid.columns) + r" \midrule \endhead"
            yield from map(row, grid.rows)
            yield "\\bottomrule\n\\end{longtable}"
        else:
            yield rf"\paragraph{{{_latex_text(grid.title)}}}"
        yield from (f"{_latex_text(note)}\\par" for note in grid.notes)
        yield ""

    return _PREAMBLE + "\n".join(line for grid in grids for line in lines(grid)) + "\\end{document}\n"
