"""bells."""

from typing import Annotated

import typer

from scda_engine.cli.districts import OutFolder, refuse_overwriting
from scda_engine.cli.options import Columns, DistrictPath, Seed, Sets, Tables, TimeLimit, read, writable
from scda_engine.cli.output import cancel_on_interrupt, print_table, progress_bars, tell


def bells(
    path: DistrictPath,
    shift_minutes: Annotated[int, typer.Option(help="How far a bell may move, either way.")],
    step_minutes: Annotated[int, typer.Option(help="Bells move in steps of this.")],
    out: OutFolder,
    max_changes: Annotated[int | None, typer.Option(help="The most schools whose bell may move.")] = None,
    both_periods: Annotated[bool, typer.Option("--both-periods", help="Move start and end together.")] = False,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    sets: Sets = None,
    columns: Columns = None,
    tables: Tables = None,
) -> None:
    """Choose bells and routes together, and write the new district with its plan."""
    from scda_engine.intake.clean import refuse_stale_files, with_distinct_ids, write_clean
    from scda_engine.methods.bells.choose import choose_bells
    from scda_engine.methods.bells.windows import BellRules
    from scda_engine.reports.charts.bells import bell_rows, bell_sentence

    refuse_overwriting(path, out)
    rules = BellRules(shift_minutes, step_minutes, max_changes, both_periods)
    district = with_distinct_ids(read(path, sets, columns, tables))
    writable(out, folder=True)
    refuse_stale_files(district, out)
    with progress_bars() as show, cancel_on_interrupt() as cancel:
        options = choose_bells(district, rules, seed=seed, time_limit=time_limit, on_event=show, cancel=cancel)
    best = options[-1]
    write_clean(best.district, out)
    for period, plan in best.plans.items():
        (out / (f"plan-{period}.json" if both_periods else "plan.json")).write_text(plan.to_json(), encoding="utf-8")
    tell(notice for plan in best.plans.values() for notice in (*plan.left_out, *plan.notices))
    print(bell_sentence(options[0].buses, best.buses, len(best.minutes)), end="\n\n")
    if best.minutes:
        print_table(bell_rows(district, best.minutes, rules.periods(district)))
        print()
    print_table([{"period": period, **plan.summary} for period, plan in best.plans.items()])
