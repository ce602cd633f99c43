"""From files to a district."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from scda_engine.domain.district import Depot, District, Walk
from scda_engine.domain.errors import InputError, Problem
from scda_engine.domain.settings import Settings
from scda_engine.domain.words import nearest
from scda_engine.intake.findings import Findings
from scda_engine.intake.formats import limits
from scda_engine.intake.formats.sheets import Sheet, sheets_of
from scda_engine.intake.formats.sources import Source, unpacked
from scda_engine.intake.kinds.roster import propose_stops, read_roster
from scda_engine.intake.kinds.schools import SchoolBook
from scda_engine.intake.kinds.settings_file import is_settings, read_settings
from scda_engine.intake.kinds.stops import StopReader
from scda_engine.intake.kinds.travel_times import read_travel_times
from scda_engine.intake.meaning.headers import plain
from scda_engine.intake.meaning.roles import ROLES, UNUSED
from scda_engine.intake.meaning.rows import Rows
from scda_engine.intake.meaning.tables import Choices, Table, no_coordinates, recognise
from scda_engine.intake.places.coordinates import Axes, Locator, Point, agree, axes_of

_STOP_KINDS = ("stops", "riders", "roster")
_DOCUMENTS = (".md", ".json", ".html", ".pdf", ".docx", ".png", ".jpg", ".geojson", ".prj", ".cpg", ".xml", ".py")


@dataclass(frozen=True)
class Files:
    """An upload, opened but not yet understood."""

    sheets: tuple[Sheet, ...]
    settings_files: tuple[Source, ...]
    others: tuple[str, ...]
    maps: tuple[Source, ...]

    def tables(self, choices: Choices) -> list[Table]:
        tables = [recognise(sheet, choices) for sheet in self.sheets]
        headers = {plain(header): header for table in tables for header in table.headers}
        for (_, header), role in choices.columns.items():
            if plain(header) not in headers:
                raise InputError(
                    f'No file has a column "{header}". The nearest is "{nearest(header, [*headers, ""])}".'
                )
            if role not in (known := sorted({UNUSED}.union(*ROLES.values()))):
                raise InputError(
                    f"{role} is not something that a column can be. The nearest is {nearest(role, known)}."
                )
        return tables


def open_files(sources: Iterable[Source]) -> Files:
    sheets, settings_files, others, maps = [], [], [], []
    for source in unpacked(sources):
        if is_settings(source):
            settings_files.append(source)
        elif source.name.lower().endswith((".pbf", ".osm")) or b"OSMHeader" in source.read(32):
            maps.append(source)
        elif not source.name.lower().endswith(_DOCUMENTS) and (found := sheets_of(source)):
            sheets += found
        else:
            others.append(source.name)
    if len(maps) > 1:
        raise InputError(f"{maps[0].name} and {maps[1].name} are both road maps. Keep one, or join them: osmium merge.")
    return Files(tuple(sheets), tuple(settings_files), tuple(others), tuple(maps))


def build_district(
    files: Files,
    overrides: Mapping[str, object] | None = None,
    choices: Choices | None = None,
    on_road_progress: Callable[[float], None] = lambda _: None,
) -> District:
    """Raises InputError with every problem that the files have."""
    settings = Settings()
    for source in files.settings_files:
        settings = read_settings(source, settings)
    settings = settings.updated(overrides or {})
    findings = Findings(settings.skip_bad_rows)
    tables = [Rows(table, findings) for table in files.tables(choices or Choices())]
    _survey(tables, files, findings)

    def of_kind(*kinds: str) -> list[Rows]:
        return [rows for rows in tables if rows.table.kind in kinds]

    about_schools = [(rows, axes_of(rows, settings.xy_unit)) for rows in of_kind("schools")]
    for rows in of_kind(*_STOP_KINDS):
        axes = axes_of(rows, settings.xy_unit, "school_")
        if axes or (about_schools and not any(map(_has_bells, of_kind("schools"))) and _has_bells(rows)):
            about_schools.append((Rows(rows.table, Findings()), axes))
    placed = {rows: axes for rows in of_kind(*_STOP_KINDS, "depots") if (axes := axes_of(rows, settings.xy_unit))}
    school_axes = [axes for _, axes in about_schools if axes]
    if not about_schools:
        remedy = "Add schools.csv, with school_id, lat, lon, and start_time or end_time."
        raise InputError(Problem(f"No table of schools was found{_among(tables, files)}.", remedy))
    if not school_axes:
        raise InputError(no_coordinates(about_schools[0][0].table.name))
    geographic = agree([*school_axes, *placed.values()], settings.xy_unit, findings)
    findings.refuse_if_any()

    book = SchoolBook(findings)
    for rows, axes in sorted(about_schools, key=lambda entry: not entry[0].table.has("school_id")):
        book.read(rows, axes)
    if not book.drafts:
        remedy = "Give each row its school's id or name, in a column headed School."
        raise InputError(
            [*findings.problems, Problem("No row names a school.", remedy, about_schools[0][0].table.name)]
        )
    schools, blocked = book.settle(settings.period, geographic=geographic)
    reader = StopReader(book, schools, blocked, findings)
    for rows in of_kind("stops", "riders"):
        reader.read(rows, placed[rows])
    homes = read_roster((placed[rows] for rows in of_kind("roster")), reader, settings)
    reader.finish()
    proposed, walks = (
        propose_stops(homes, reader, settings, geographic=geographic) if homes and not findings.problems else ([], ())
    )
    stops = (*reader.stops.values(), *proposed)
    for school_id, stops_there in Counter(stop.school_id for stop in stops).most_common(1):
        limits.check_count(
            stops_there, limits.STOPS_AT_A_SCHOOL, f"stops at one school: {school_id} has {stops_there:,}"
        )

    near = next(((school.x, school.y) for school in schools.values()), (0.0, 0.0))
    depots = _read_depots([placed[rows] for rows in of_kind("depots")], near) if schools else ()
    timed = of_kind("travel_times", "matrix_seconds", "matrix_minutes")
    travel_times = read_travel_times(timed, [*schools.values(), *stops, *depots], findings) if timed else None
    findings.refuse_if_any()
    if not any(stop.students for stop in stops):
        raise InputError(Problem("No stop has riders, so there is nothing to plan.", " ".join(findings.left_out[:3])))
    district = District(
        schools=tuple(schools.values()),
        stops=stops,
        depots=depots,
        geographic=geographic,
        settings=settings,
        travel_times=travel_times,
        notices=tuple(findings.notices),
        left_out=tuple(findings.left_out),
        walks=walks,
    )
    for source in files.maps:
        from scda_engine.travel.road_times import with_roads

        district = with_roads(district, source.name, source.read(), on_road_progress)
    return district


def _has_bells(rows: Rows) -> bool:
    return any(map(rows.table.has, ("start_time", "end_time", "hours")))


def _among(tables: list[Rows], files: Files) -> str:
    names = [rows.table.name for rows in tables] + list(files.others)
    return f" in {', '.join(names[:10])}" if names else ": there are no files"


def _survey(tables: list[Rows], files: Files, findings: Findings) -> None:
    """Say what was not used, and refuse tables that cannot be read as they stand."""
    for name in files.others:
        findings.notice(f"{name} holds no table, and was not used.")
    for table in (rows.table for rows in tables):
        findings.problems += table.questions
        if table.headers == Walk._fields:
            continue
        if table.kind == UNUSED:
            findings.notice(f"{table.name} was not recognised as a table of the district, and was not used.")
        else:
            for notice in (*table.sheet.notices, *table.notices):
                findings.notice(notice)
    kinds = {rows.table.kind: rows.table.name for rows in tables}
    if len(both := [kinds[kind] for kind in _STOP_KINDS if kind in kinds]) > 1:
        remedy = f'Leave one out, mark it as not used on the page, or use --table "{both[-1]}=unused".'
        findings.problems.append(
            Problem(f"{' and '.join(both)} may hold the same riders, who would count twice.", remedy)
        )
    if not any(rows.table.kind in _STOP_KINDS for rows in tables):
        remedy = 'Add stops.csv, with stop_id, school_id, lat, lon and students, or name it: --table "FILE=stops".'
        findings.problems.append(Problem(f"No table of stops or riders was found{_among(tables, files)}.", remedy))
    findings.refuse_if_any()


def _read_depots(tables: list[Axes], near: Point) -> tuple[Depot, ...]:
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
        if not rows.table.has("depot_id") or plain(rows.table.headers[rows.table.columns["depot_id"]]) in (
            "id",
            "name",
        ):
            rows.findings.notice(f"{rows.table.name} was taken for the list of yards.")
    return tuple(depots.values())
