"""solve, compare and check."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from scda_engine.cli.options import Columns, DistrictPath, Methods, Seed, Sets, Tables, TimeLimit, read, writable
from scda_engine.cli.output import cancel_on_interrupt, print_table, progress_bars, tell
from scda_engine.methods.catalogue import DEFAULT_METHOD, METHODS, method_named, method_names

if TYPE_CHECKING:
    from scda_engine.domain.district import District
    from scda_engine.domain.plan import Plan


def _run(district: "District", methods: tuple[str, ...], seed: int, time_limit: float | None) -> "dict[str, Plan]":
    from scda_engine.methods.solve import solve_all
    from scda_engine.reports.figures.entries import entry_of
    from scda_engine.reports.figures.headline import bound_sentence, headline, remarks

    with progress_bars() as show, cancel_on_interrupt() as cancel:
        plans = solve_all(district, methods, seed=seed, time_limit=time_limit, on_event=show, cancel=cancel)
    tell(notice for plan in plans.values() for notice in (*plan.left_out, *plan.notices))
    entries = [entry_of(district, plan) for plan in plans.values()]
    print(headline(entries), bound_sentence(entries), *remarks(entries), "", sep="\n")
    print_table([{"method": name, **plan.summary} for name, plan in plans.items()])
    return plans


def solve(
    path: DistrictPath,
    method: Annotated[str, typer.Option(help=f"One of {', '.join(METHODS)}.")] = DEFAULT_METHOD,
    out: Annotated[Path | None, typer.Option(metavar="PLAN.JSON", help="Where to write the plan.")] = None,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    sets: Sets = None,
    columns: Columns = None,
    tables: Tables = None,
) -> None:
    """Plan a district with one method."""
    name, district = method_named(method).name, read(path, sets, columns, tables)
    writable(out)
    plan = _run(district, (name,), seed, time_limit)[name]
    if out:
        out.write_text(plan.to_json(), encoding="utf-8")


def compare(
    path: DistrictPath,
    methods: Methods = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="A folder for the plans and comparison.csv.")] = None,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    sets: Sets = None,
    columns: Columns = None,
    tables: Tables = None,
) -> None:
    """Plan a district with several methods, side by side."""
    from scda_engine.reports.documents.csv_text import csv_text

    names, district = method_names(methods), read(path, sets, columns, tables)
    writable(out, folder=True)
    plans = _run(district, names, seed, time_limit)
    if out:
        for name, plan in plans.items():
            (out / f"{name}.json").write_text(plan.to_json(), encoding="utf-8")
        table = csv_text({"method": name, **plan.summary} for name, plan in plans.items())
        (out / "comparison.csv").write_text(table, encoding="utf-8", newline="")


@dataclass
class PlanReader:
    """Reads plans, each with the district under the plan's own settings unless told otherwise."""

    path: Path
    sets: list[str] | None
    columns: list[str] | None
    tables: list[str] | None
    _districts: "dict[str, District]" = field(default_factory=dict)

    def _under(self, settings: dict[str, object]) -> "District":
        if (key := str(settings)) not in self._districts:
            self._districts[key] = read(self.path, self.sets, self.columns, self.tables, settings)
        return self._districts[key]

    def read_all(self, plan_paths: list[Path]) -> "list[tuple[District, Plan]]":
        """A table of routes has no settings, so it takes those of the first plan file."""
        from scda_engine.domain.plan import Plan
        from scda_engine.intake.formats.decoding import text_of
        from scda_engine.intake.formats.limits import check_file_size
        from scda_engine.intake.formats.sources import Source
        from scda_engine.intake.kinds.routes import read_routes

        plans, routes = [], []
        for path in plan_paths:
            check_file_size(path.stat().st_size, path.name)
            text = text_of(data := path.read_bytes())
            if path.suffix.lower() == ".json" or text.lstrip().startswith("{"):
                plans.append(Plan.from_json(text, path.name))
            else:
                routes.append(Source.of_bytes(path.name, data))
        found = [(self._under(plan.recorded_settings), plan) for plan in plans]
        district = found[0][0] if found else self._under({})
        found += [(district, read_routes(source, district)) for source in routes]
        return [(district, replace(plan, settings=district.settings.as_dict())) for district, plan in found]


def check(
    path: DistrictPath,
    plan_path: Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file, or a table of today's routes.")],
    sets: Sets = None,
    columns: Columns = None,
    tables: Tables = None,
) -> None:
    """Replay a plan: its figures, and every rule that it breaks."""
    from scda_engine.domain.check import replay
    from scda_engine.domain.notices import district_notices

    ((district, plan),) = PlanReader(path, sets, columns, tables).read_all([plan_path])
    result = replay(district, plan)
    tell([*district.left_out, *district_notices(district)])
    print_table([{"method": plan.method or "-", **result.figures}])
    print("", *result.violations or ["The plan keeps every rule."], sep="\n")
    raise typer.Exit(0 if result.ok else 1)
