from dataclasses import replace

import duckdb
import pytest

from scda_engine.store import districts, runs
from scda_engine.store.database import FILE_NAME, Database, StoreError
from tests.support import plan_of, random_district


@pytest.fixture
def db(tmp_path):
    database = Database(tmp_path)
    yield database
    database.close()


@pytest.mark.parametrize("seed", range(8))
def test_a_district_and_its_plans_are_whole_after_a_restart(db, tmp_path, seed):
    district, plan = replace(random_district(seed), notices=("a",), left_out=("b",)), plan_of([("K0", ("P0-0", 1))])
    district_id = districts.save_district(db, "x'); DROP TABLE stops; --", district)
    runs.save_result(db, runs.create_run(db, district_id, "compare", "run", {}), "key", {}, plan.to_json())
    db.close()
    db = Database(tmp_path)
    assert districts.load_district(db, district_id) == district
    assert districts.list_districts(db)[0].name == "x'); DROP TABLE stops; --"
    (run,) = runs.list_runs(db, district_id)
    assert runs.load_plan(db, runs.list_results(db, run.id)[0].id) == plan
    db.close()


def test_a_failed_save_leaves_nothing_behind(db):
    district = random_district(0)
    with pytest.raises(duckdb.Error):
        districts.save_district(db, "Bad", replace(district, stops=(replace(district.stops[0], students="x"),)))
    assert db.rows("SELECT (SELECT count(*) FROM districts) + (SELECT count(*) FROM schools)") == [(0,)]


def test_deleting_a_district_takes_its_runs_and_leaves_the_others(db):
    first, second = (districts.save_district(db, "Town", random_district(seed)) for seed in (0, 1))
    run_id = runs.create_run(db, first, "compare", "run", {})
    districts.delete_district(db, first)
    runs.save_result(db, run_id, "late", {}, None)
    assert [(d.id, d.name) for d in districts.list_districts(db)] == [(second, "Town (2)")]
    assert (runs.get_run(db, run_id), runs.list_results(db, run_id)) == (None, [])


def test_a_newer_database_is_refused_untouched(db, tmp_path):
    db.rows("INSERT INTO schema_version VALUES (99)")
    db.close()
    before = (tmp_path / FILE_NAME).read_bytes()
    with pytest.raises(StoreError, match="newer SCDA"):
        Database(tmp_path)
    assert (tmp_path / FILE_NAME).read_bytes() == before
