"""A planner can add up a workbook's figures."""

import re

import openpyxl

import iqysp_bench as iq

TEXT_COLUMNS = {"job", "position"}


def test_no_figure_in_a_ships_workbook_is_text(tmp_path):
    result = iq.solve(iq.generate("iqysp-ship", jobs=12, cranes=2, trucks=3), evaluations=50, variation=0.1)
    result.save(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    for sheet in book:
        for title, *cells in sheet.iter_cols(values_only=True):
            texts = [cell for cell in cells if isinstance(cell, str) and title not in TEXT_COLUMNS]
            assert [text for text in texts if re.fullmatch(r"[\d.]+( \(.*\))?", text)] == [], (sheet.title, title)
    rows = list(book["Summary"].values)
    first = next(number for number, row in enumerate(rows) if row[0] == "crane")
    cranes = [dict(zip(rows[first], row, strict=True)) for row in rows[first + 1 :] if isinstance(row[0], int)]
    assert sum(crane["boxes"] for crane in cranes) == sum(a.kind == "handling" for a in result.activities)
    assert 0 < max(crane["ends"] for crane in cranes) <= result.objective
