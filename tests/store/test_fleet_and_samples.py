from dataclasses import replace

from scda_engine import read_district
from scda_engine.runs.workspace import SAMPLES, Workspace
from scda_engine.store import districts
from scda_engine.store.database import Database
from tests.support import ROOT, released_data

CREEK = read_district(ROOT / "sample_data" / "willow-creek")


def test_an_upgraded_database_keeps_a_fleet_and_its_corrections_and_forgets_them(tmp_path):
    db = Database(released_data(tmp_path))
    assert all(districts.load_district(db, saved.id).has_paper_rules for saved in districts.list_districts(db))
    new = replace(CREEK, fleet=(replace(CREEK.fleet[0], count=None, depot_id=None, cost_per_year=None), CREEK.fleet[3]))
    edition = districts.save_edition(db, first := districts.save_district(db, "Creek", CREEK), new)
    db.close()
    db = Database(tmp_path)
    assert (districts.load_district(db, first), districts.load_district(db, edition)) == (CREEK, new)
    districts.delete_district(db, first)
    assert db.rows("SELECT count(*) FROM fleet") == [(0,)]
    db.close()


def test_an_older_folder_gets_the_new_sample_once_and_no_deleted_one_back(tmp_path):
    def delete(db, folder):
        saved = {saved.name: saved.id for saved in districts.list_districts(db)}
        districts.delete_district(db, saved[SAMPLES[folder]])
        db.close()

    delete(Database(released_data(tmp_path)), "maple-falls")
    delete(Workspace(tmp_path).db, "willow-creek")
    db = Workspace(tmp_path).db
    left = {saved.name for saved in districts.list_districts(db)}
    db.close()
    assert [folder for folder, name in SAMPLES.items() if name in left] == ["lakeshore-county", "figure-2"]
