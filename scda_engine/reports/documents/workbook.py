"""Plans as an Excel workbook, with real times and numbers. Text is written as text, so it is never a formula."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from scda_engine.domain.notices import times_from
from scda_engine.domain.settings import Settings
from scda_engine.domain.words import DAY_SECONDS
from scda_engine.reports.figures import board, costs
from scda_engine.reports.figures.entries import Entry, best_of
from scda_engine.reports.figures.headline import bound_sentence, headline
from scda_engine.reports.figures.setting_words import assumption_rows
from scda_engine.reports.figures.tables import Row, Time, bus_rows, comparison_rows, trip_rows, visit_rows

MOST_ROWS = 1_048_575


def workbook(entries: Sequence[Entry], prices: Settings) -> bytes:
    best, data = best_of(entries) or entries[0], io.BytesIO()

    def of_each(rows_of: Any) -> Iterable[Row]:
        return ({"Method": entry.label} | row for entry in entries for row in rows_of(entry))

    notes = [headline(entries), bound_sentence(entries), *board.cautions(entries, with_stops=True)]
    notes += [costs.assumptions(entries, prices), f"Drive times: {times_from(best.district)}"]
    notes += dict.fromkeys(notice for entry in entries for notice in entry.plan.notices)
    sheets = {
        "Comparison": [a | b for a, b in zip(comparison_rows(entries), costs.cost_rows(entries, prices), strict=True)],
        "Notes": [{"Note": note} for note in notes if note],
        "Schools": of_each(board.by_school_rows),
        "Buses": of_each(bus_rows),
        "Trips": of_each(trip_rows),
        "Stop times": of_each(visit_rows),
        "Assumptions": assumption_rows(best.settings),
    }
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            listed = list(rows)
            for part, start in enumerate(range(0, len(listed), MOST_ROWS), 1):
                _write(book, name if part == 1 else f"{name} {part}", listed[start : start + MOST_ROWS])
    return data.getvalue()


def _write(book: Any, name: str, rows: list[Row]) -> None:
    sheet, clock = book.add_worksheet(name), book.add_format({"num_format": "hh:mm"})
    bold = book.add_format({"bold": True, "bg_color": "#e8f1fa"})
    header = list(dict.fromkeys(key for row in rows for key in row))
    for column, key in enumerate(header):
        sheet.write_string(0, column, key, bold)
        sheet.set_column(
            column, column, min(max(len(key) + 2, *(len(str(r.get(key, ""))) for r in rows[:300])) + 2, 120)
        )
        for number, row in enumerate(rows, 1):
            if isinstance(cell := row.get(key), Time):
                sheet.write_number(number, column, round(cell.seconds) % DAY_SECONDS / DAY_SECONDS, clock)
            elif isinstance(cell, int | float):
                sheet.write_number(number, column, cell)
            elif cell:
                # XlsxWriter would take text of this shape for its own markup.
                sheet.write_string(number, column, f"{cell} " if cell.startswith("<r>") else cell)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(header) - 1)
