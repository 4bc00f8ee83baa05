"""For a problem's `read` and `tidy_plan`: text, JSON and untidy tables, with errors that name the place."""

from ..checking.times import Guess
from ..files import json_values
from ..files.instance_json import finish_instance, job_records, open_instance, plain_list
from ..files.output import printable
from ..files.plans import SHEET, Clock, is_numbered
from ..files.tables.cells import Cell, Line, Notation, defect, text_of
from ..files.tables.columns import Columns
from ..files.tables.table import (
    InputTable,
    Sheet,
    column_letter,
    find_table,
    is_workbook,
    read_sheets,
    text_sheet,
    visible_first,
)
from ..files.tables.titles import (
    CONTAINER_TITLES,
    HOUR,
    MINUTE,
    SUM_LABEL,
    SUMMARY_LABEL,
    phrases,
    split_unit,
    title_key,
    unit_of,
)
from ..files.text import check_lines, lines, peek_text, read_text
from ..files.values import MAX_TIME, IdFinder, counted, in_series, listed, shown, valid_name, valid_time
from ..framework.variants.extras import wanted
