"""CSV that a spreadsheet cannot mistake for formulas."""

import csv
import io
import re
from collections.abc import Iterable, Mapping

_RUNNABLE = re.compile(r"'*[-=+@\t\r]|'+\d")


def guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _RUNNABLE.match(cell) else cell


def csv_text(rows: Iterable[Mapping[str, object]]) -> str:
    """The columns are every key of the rows, in the order first seen."""
    listed = list(rows)
    header = list(dict.fromkeys(key for row in listed for key in row))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(guarded, header))
    writer.writerows([guarded(row.get(key)) for key in header] for row in listed)
    return text.getvalue()


def for_excel(rows: Iterable[Mapping[str, object]]) -> bytes:
    """Without the byte-order mark, Excel takes UTF-8 for the system's code page, and spoils every accent."""
    return csv_text(rows).encode("utf-8-sig")
