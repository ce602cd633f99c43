"""A plan that keeps a stricter rule keeps the looser one too, so a study's points share what they found."""

from collections.abc import Collection
from dataclasses import replace

from scda_engine.domain.check import replay, with_times
from scda_engine.domain.district import District
from scda_engine.domain.notices import district_notices, times_from
from scda_engine.reports.figures.study import point_words, stricter_with_fewer
from scda_engine.runs.shelf import district_of
from scda_engine.store import runs
from scda_engine.store.database import Database
from scda_engine.store.plans import plans_of
from scda_engine.store.runs import SavedRun

BORROWED = "found under"


def share_stricter_plans(db: Database, run: SavedRun, edition: District, untouched: Collection[str] = ()) -> None:
    """Each plan that is taken over is checked under its new rules first. The `untouched` refs keep their plans."""
    points = [saved for saved in plans_of(db, run) if not saved.is_edit]
    keys = list(run.request["vary"])
    lent = {}
    for at, better in stricter_with_fewer([saved.facts for saved in points], keys):
        loose, district = points[at], district_of(points[at], edition)
        for strict in (points[k] for k in better if loose.ref not in untouched):
            bound = {key: loose.facts.get(key) for key in ("lower_bound", "seconds")}
            plan = replace(runs.load_plan(db, strict.result.id), summary=bound, settings=loose.settings)
            if (result := replay(district, plan)).ok:
                plan = replace(plan, notices=district_notices(district), times_from=times_from(district))
                lent[loose] = with_times(plan, result), point_words(strict.facts, [k for k in keys if k != "period"])
                break
    for loose, (plan, source) in lent.items():
        facts = {"method": loose.origin, **loose.varied, **plan.summary, BORROWED: source}
        runs.save_result(db, run.id, loose.result.key, facts, plan.to_json())
