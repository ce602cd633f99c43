"""The connection: opening, upgrading, and one transaction at a time."""

import json
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd

from scda_engine.store.schema import STEPS, VERSION

FILE_NAME = "scda.duckdb"
_OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False, "autoload_known_extensions": False, "threads": 1}


class StoreError(RuntimeError):
    """The data folder cannot be used."""


def new_id() -> str:
    return secrets.token_hex(8)


class Database:
    def __init__(self, folder: Path) -> None:
        self._lock = threading.RLock()
        path = folder / FILE_NAME
        try:
            folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            if (version := _version_of(path)) > VERSION:
                raise StoreError(
                    f"The data in {folder} was saved by a newer SCDA (schema {version}; this one reads up to "
                    f"{VERSION}). It has not been touched. Upgrade SCDA to open it."
                )
            self._connection = duckdb.connect(str(path), config=_OFFLINE)
        except (OSError, duckdb.Error) as error:
            if "lock" in str(error).lower() or "another process" in str(error):
                raise StoreError(
                    f"Another SCDA server is using {folder}. Use it, stop it, or choose another folder with --data."
                ) from error
            raise StoreError(f"The data in {folder} cannot be opened: {error}") from error
        for number, step in enumerate(STEPS[version:], version + 1):
            with self.transaction():
                self._connection.execute("CREATE TABLE IF NOT EXISTS schema_version (version INTEGER NOT NULL)")
                self._connection.execute(step)
                self.rows("INSERT INTO schema_version VALUES (?)", number)

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """All of it is stored, or none."""
        with self._lock:
            self._connection.begin()
            try:
                yield
            except BaseException:
                self._connection.rollback()
                raise
            self._connection.commit()

    def rows(self, sql: str, *values: object) -> list[tuple[Any, ...]]:
        with self._lock:
            return self._connection.execute(sql, values).fetchall()

    def arrays(self, sql: str, *values: object) -> list[Any]:
        with self._lock:
            return list(self._connection.execute(sql, values).fetchnumpy().values())

    def append(self, table: str, frame: pd.DataFrame) -> None:
        with self._lock:
            self._connection.append(table, frame, by_name=True)

    def erase_deleted(self) -> None:
        self.rows("CHECKPOINT")

    def remember(self, key: str, value: object) -> None:
        self.rows("INSERT OR REPLACE INTO memory VALUES (?, ?)", key, json.dumps(value))

    def recall(self, key: str) -> Any:
        found = self.rows("SELECT value FROM memory WHERE key = ?", key)
        return json.loads(found[0][0]) if found else None


def _version_of(path: Path) -> int:
    """Looked up without write access, so that a newer file stays as it is."""
    if not path.exists():
        return 0
    with duckdb.connect(str(path), read_only=True, config=_OFFLINE) as connection:
        if not connection.execute("FROM duckdb_tables() WHERE table_name = 'schema_version'").fetchall():
            return 0
        return int(connection.execute("SELECT max(version) FROM schema_version").fetchall()[0][0])
