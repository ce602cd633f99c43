"""What the planner has chosen for a district: its settings and costs, its plan, and the plans beside that."""

import json
from typing import Any

from scda_engine.store.database import Database


def keep(db: Database, district_id: str, key: str, value: object) -> None:
    db.rows(
        "INSERT OR REPLACE INTO choices SELECT id, ?, ? FROM districts WHERE id = ?",
        key,
        json.dumps(value),
        district_id,
    )


def kept(db: Database, district_id: str, key: str) -> Any:
    found = db.rows("SELECT value FROM choices WHERE district_id = ? AND key = ?", district_id, key)
    return json.loads(found[0][0]) if found else None
