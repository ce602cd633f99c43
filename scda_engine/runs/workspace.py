"""One data folder, open: its database and its queue of runs."""

from pathlib import Path

from scda_engine.intake.reading import build_district, open_files
from scda_engine.intake.sources import sources_at
from scda_engine.locations import samples_folder
from scda_engine.runs.runner import Runner
from scda_engine.store import districts, runs
from scda_engine.store.database import Database

SAMPLES = {
    "maple-falls": "Maple Falls (sample)",
    "lakeshore-county": "Lakeshore County (sample)",
    "figure-2": "The paper's Figure 2 (sample)",
}


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.db = Database(folder)
        self.runner = Runner(self.db)
        if not self.db.recall("samples added"):
            self.add_samples()
            self.db.remember("samples added", True)

    def add_samples(self) -> None:
        present = {district.name for district in districts.list_districts(self.db)}
        for folder, name in SAMPLES.items():
            if name not in present:
                districts.save_district(
                    self.db, name, build_district(open_files(sources_at(samples_folder() / folder)))
                )

    def delete_run(self, run_id: str) -> None:
        self.runner.cancel(run_id)
        runs.delete_run(self.db, run_id)

    def delete_district(self, district_id: str) -> None:
        for run in runs.list_runs(self.db, district_id):
            self.runner.cancel(run.id)
        districts.delete_district(self.db, district_id)
