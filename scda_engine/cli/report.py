"""report."""

from pathlib import Path
from typing import Annotated

import typer

from scda_engine.cli.options import Columns, DistrictPath, Sets, Tables, writable
from scda_engine.cli.output import tell
from scda_engine.cli.plan_files import PlanReader
from scda_engine.domain.errors import InputError


def report(
    path: DistrictPath,
    plan_paths: Annotated[
        list[Path], typer.Argument(metavar="PLAN...", help="Plan files, or a table of today's routes.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="report.html, report.xlsx or report.geojson.")],
    drivers: Annotated[bool, typer.Option("--drivers", help="A printable sheet for each driver, as HTML.")] = False,
    with_stops: Annotated[
        bool, typer.Option("--with-stops", help="Put a map and stop names in the board's report.")
    ] = False,
    title: Annotated[str | None, typer.Option(help="The district's name.")] = None,
    sets: Sets = None,
    columns: Columns = None,
    tables: Tables = None,
) -> None:
    """Write a report for a board, a workbook, drivers' sheets, or GeoJSON."""
    from scda_engine.reports.documents import geojson, workbook
    from scda_engine.reports.documents.board_report import board_report
    from scda_engine.reports.documents.driver_sheets import driver_sheets
    from scda_engine.reports.figures import board
    from scda_engine.reports.figures.entries import best_of, entry_of, in_order, named_apart
    from scda_engine.reports.figures.headline import headline

    kind = out.suffix.lower()
    if kind not in (".html", ".xlsx", ".geojson") or (drivers and kind != ".html"):
        raise InputError(f"--out {out.name} must end in .html{'' if drivers else ', .xlsx or .geojson'}.")
    writable(out)
    read = PlanReader(path, sets, columns, tables).read_all(plan_paths)
    entries = named_apart(in_order(entry_of(district, plan) for district, plan in read))
    best, name = best_of(entries) or entries[0], title or path.resolve().stem
    if not all(any(bus.trips for bus in entry.result.buses) for entry in entries):
        raise InputError("A plan has no trip that belongs to this district. Was it made for another one?")
    if kind == ".xlsx":
        out.write_bytes(workbook.workbook(entries, best.district.settings))
    elif kind == ".geojson":
        out.write_text(geojson.geojson(entries), encoding="utf-8")
    elif drivers:
        out.write_text(driver_sheets(name, [best]), encoding="utf-8")
    else:
        out.write_text(board_report(name, entries, best.district.settings, with_stops=with_stops), encoding="utf-8")
    print(headline(entries))
    tell([*board.cautions(entries, with_stops=True), f"Wrote {out}."])
    # Today's routes are a baseline, and may break rules.
    raise typer.Exit(0 if all(entry.result.ok or entry.is_current for entry in entries) else 1)
