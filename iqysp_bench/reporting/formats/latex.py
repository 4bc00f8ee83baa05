"""Tables as LaTeX, with booktabs: a whole document, or a fragment for a paper. Users' text stays text."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate

from ...framework.report import Table
from .alignment import Entry, MarkedTable, entries, has_means, marked_columns

_ESCAPES = {char: f"\\{char}" for char in "#$%&_{}"} | {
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
_STYLE = r"\footnotesize\setlength{\tabcolsep}{3pt}\renewcommand{\bfdefault}{b}"
"""Digits in the series b are about as wide as plain ones. Those of the usual bx would shift the decimal point."""
_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=15mm]{geometry}
\usepackage{booktabs,longtable}
\setlength{\parindent}{0pt}
\begin{document}
"""
_NEEDS = r"% This needs \usepackage{booktabs}. With graphicx too, a table that is wider than the line shrinks to fit."
_FITTED = r"\noindent\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
_ACCENTS = r"\ifdefined\Umathcode\else\fontencoding{T1}\selectfont\fi"
"""pdfLaTeX's default encoding lacks some Latin letters. Engines that know Unicode need no help."""
_GAP = r"@{\hspace{4\tabcolsep}}"
_ROWS_ON_A_PAGE = 41


def document(tables: Sequence[Table]) -> str:
    """Return a whole document, from which each table can be copied."""
    lines = [_STYLE]
    for table in tables:
        if table.columns:
            lines.append(rf"\begin{{longtable}}{{{_columns(table)}}}")
            lines += [rf"\caption{{{_text(table.title)}}} \\", *_head(table), r"\endhead"]
            lines += [*_body(table), r"\bottomrule", r"\end{longtable}"]
        else:
            lines.append(rf"\paragraph{{{_text(table.title)}}}")
        lines += [*(rf"{_text(note)}\par" for note in table.notes), ""]
    return _PREAMBLE + "\n".join(lines) + "\\end{document}\n"


def fragment(tables: Sequence[Table]) -> str:
    """Return bare tabulars with their notes. They go inside a float or outside one, and the paper gives the caption."""
    lines = []
    for table in tables:
        lines.append(f"% {_text(table.title)}")
        if not table.columns:
            lines += (rf"{_text(note)}\par" for note in table.notes)
            continue
        lines += [r"\par\medskip\begingroup\providecommand{\resizebox}[3]{#3}", _STYLE]
        body = list(_body(table))
        for first in range(0, len(body), _ROWS_ON_A_PAGE):
            lines += [_FITTED, rf"\begin{{tabular}}{{{_columns(table)}}}", *_head(table)]
            lines += [*body[first : first + _ROWS_ON_A_PAGE], r"\bottomrule", r"\end{tabular}}\par\medskip"]
        if table.notes:  # A main table's notes explain it. Others need their title too, such as what is tested.
            notes = table.notes if isinstance(table, MarkedTable) else [f"{table.title}.", *table.notes]
            lines.append(rf"\raggedright {_text(' '.join(notes))}\par")
        lines.append(r"\endgroup\medskip")
    if not all(map(str.isascii, lines)):
        lines = [rf"\begingroup{_ACCENTS}", *lines, r"\endgroup"]
    return "\n".join([_NEEDS] * any(table.columns for table in tables) + lines) + "\n"


def _columns(table: Table) -> str:
    """A wider gap follows each group of columns, and each column with marks."""
    ends = set(accumulate(span for _, span in table.spans()[:-1]))
    kinds = ["l" if place < table.words else "r" for place in range(len(table.columns))]
    marked = marked_columns(table)
    if any(marked) and len(ends) == 1:  # The columns of a single group stay evenly spaced.
        ends |= set(range(min(ends), len(kinds)))
    for place, is_marked in enumerate(marked):
        kinds[place] += _GAP if is_marked or place + 1 in ends else ""
    return "".join(kinds)


def _head(table: Table) -> Iterator[str]:
    yield r"\toprule"
    if table.groups:
        headings, rules, first = [], [], 1
        for group, span in table.spans():
            is_last = first + span > len(table.columns)
            gap = "" if is_last else _GAP
            headings.append(rf"\multicolumn{{{span}}}{{c{gap}}}{{{_text(group)}}}")
            trim = "" if is_last else r"(r{3\tabcolsep})"
            rules += [rf"\cmidrule{trim}{{{first}-{first + span - 1}}}"] * bool(group)
            first += span
        yield " & ".join(headings) + r" \\"
        yield " ".join(rules)
    yield " & ".join(map(_text, table.columns)) + r" \\ \midrule"


def _body(table: Table) -> Iterator[str]:
    for number, row in enumerate(entries(table), 1):
        rule = r"\midrule " if has_means(table) and number == len(table.rows) else ""
        yield rule + " & ".join(map(_cell, row)) + r" \\"


def _cell(entry: Entry) -> str:
    text = entry.text.replace("-", "$-$") if entry.is_number else "--" if entry.text == "-" else _text(entry.text)
    text = rf"\textbf{{{text}}}" if entry.is_best else text
    text += rf"\rlap{{$^{entry.mark}$}}" if entry.mark else ""
    return text + (rf"\phantom{{{entry.padding}}}" if entry.padding else "")


def _text(text: str) -> str:
    """pdfLaTeX stops at a letter that it has no glyph for, so those beyond Latin are written as code points."""

    def spelled(char: str) -> str:
        is_latin = " " <= char <= "~" or ("\xa1" <= char <= "\u017e" and char not in "ĦħĸĿŀŉŦŧ")
        return _ESCAPES.get(char, char) if is_latin else f"{{[}}U+{ord(char):04X}{{]}}"

    return re.sub(r"([-,'])(?=\1)", r"\1{}", "".join(map(spelled, " ".join(text.split()))))
