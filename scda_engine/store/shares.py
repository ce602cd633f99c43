"""Links that open one comparison, read-only."""

import json
import secrets
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from scda_engine.store.database import Database


@dataclass(frozen=True)
class Share:
    """`keys` are the run's results at the time of sharing, so that later edits stay private."""

    token: str
    run_id: str
    created: datetime
    keys: list[str]
    with_stops: bool
    costs: dict[str, Any]


def create_share(db: Database, run_id: str, keys: list[str], costs: dict[str, Any], *, with_stops: bool) -> str:
    token = secrets.token_urlsafe(24)
    options = json.dumps({"keys": keys, "with_stops": with_stops, "costs": costs})
    db.rows("INSERT INTO shares VALUES (?, ?, ?, ?)", token, run_id, datetime.now(), options)
    return token


def _shares(db: Database, column: str, value: str) -> list[Share]:
    sql = f"SELECT token, run_id, created, options FROM shares WHERE {column} = ? AND run_id IN (SELECT id FROM runs)"
    return [Share(row[0], row[1], row[2], **json.loads(row[3])) for row in db.rows(f"{sql} ORDER BY created", value)]


def find_share(db: Database, token: str) -> Share | None:
    return next(iter(_shares(db, "token", token)), None)


def list_shares(db: Database, run_id: str) -> list[Share]:
    return _shares(db, "run_id", run_id)


def revoke_share(db: Database, token: str) -> None:
    db.rows("DELETE FROM shares WHERE token = ?", token)
