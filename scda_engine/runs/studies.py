"""A plan that keeps a stricter rule keeps the looser one too, so a study's points share what they found."""

from collections.abc import Collection
from dataclasses import replace

from scda_engine.domain.check import replay, with_times
from scda_engine.domain.district import District
from scda_engine.domain.edits import with_extra_marks
from scda_engine.domain.notices import district_notices, times_from
from scda_engine.domain.plan import Plan
from scda_engine.domain.settings import Settings
from scda_engine.domain.timing import with_starts
from scda_engine.reports.figures.fleets import plan_facts
from scda_engine.reports.figures.study import point_words, stricter_and_better
from scda_engine.runs.shelf import district_of
from scda_engine.store import runs
from scda_engine.store.database import Database
from scda_engine.store.plans import plans_of
from scda_engine.store.runs import SavedRun

BORROWED = "found under"


def _under(district: District, plan: Plan) -> Plan:
    """The same trips and types, with the starts and the marks that the new rules give them."""
    buses = [replace(bus, trips=with_starts(district, bus.trips)) for bus in plan.buses]
    return replace(plan, buses=with_extra_marks(district, buses), settings=district.settings_to_record)


def share_stricter_plans(db: Database, run: SavedRun, edition: District, untouched: Collection[str] = ()) -> None:
    """Each plan that is taken over is checked under its new rules first. The `untouched` refs keep their plans."""
    points = [saved for saved in plans_of(db, run) if not saved.is_edit]
    keys = list(run.request["vary"])
    lent = {}
    base = replace(edition, settings=Settings().updated(run.request["settings"]))
    for at, better in stricter_and_better([saved.facts for saved in points], keys, base):
        loose, district = points[at], district_of(points[at], edition)
        for strict in (points[k] for k in better if loose.ref not in untouched):
            bound = {key: loose.facts.get(key) for key in ("lower_bound", "seconds")}
            plan = _under(district, replace(runs.load_plan(db, strict.result.id), summary=bound))
            if (result := replay(district, plan)).ok:
                notices = tuple(filter(None, (plan.shortage, *district_notices(district))))
                plan = replace(plan, notices=notices, times_from=times_from(district))
                lent[loose] = with_times(plan, result), point_words(strict.facts, [k for k in keys if k != "period"])
                break
    for loose, (plan, source) in lent.items():
        facts = {"method": loose.origin, **loose.varied, **plan_facts(plan), BORROWED: source}
        facts |= {"label": loose.facts["label"]} if "label" in loose.facts else {}
        runs.save_result(db, run.id, loose.result.key, facts, plan.to_json())
