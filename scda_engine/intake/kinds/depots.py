"""The yards that buses leave from."""

from collections.abc import Sequence

from scda_engine.domain.district import Depot, School
from scda_engine.domain.errors import Problem
from scda_engine.intake.formats import limits
from scda_engine.intake.meaning.headers import plain
from scda_engine.intake.meaning.tables import Table
from scda_engine.intake.places.coordinates import Axes, Locator


def read_depots(tables: list[Axes], schools: Sequence[School]) -> tuple[Depot, ...]:
    if not schools:
        return ()
    near = (schools[0].x, schools[0].y)
    depots: dict[str, Depot] = {}
    for axes in tables:
        rows, locator = axes.rows, Locator(axes)
        for row, record in rows:
            depot_id = record.get("depot_id") or f"yard-{len(depots) + 1}"
            place = locator.locate(row, record, f"Yard {depot_id}", near)
            if isinstance(place, Problem):
                rows.findings.bad_row(place)
            elif depots.setdefault(depot_id, Depot(depot_id, *place)) != Depot(depot_id, *place):
                cause = f"Yard {depot_id} is also in an earlier row, at another place."
                rows.findings.bad_row(rows.problem(row, cause, "Give each yard its own id.", depot_id))
            limits.check_count(len(depots), limits.SCHOOLS, "yards", rows.table.name)
        locator.finish()
        if not _says_yard(rows.table):
            rows.findings.notice(f"{rows.table.name} was taken for the list of yards.")
    return tuple(depots.values())


def _says_yard(table: Table) -> bool:
    return table.has("depot_id") and plain(table.headers[table.columns["depot_id"]]) not in ("id", "name")
