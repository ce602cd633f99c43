"""A data folder's files: who may use them, and copies that hold live rows and nothing else."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import duckdb
from filelock import BaseFileLock, FileLock, Timeout

from scda_engine.store.failures import in_use

FILE_NAME = "scda.duckdb"
# Left alone, DuckDB 2 writes files that DuckDB 1 cannot read. This one suits all that requirements.txt allows.
STORAGE_VERSION = "v1.0.0"
CONFIG: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "threads": 1,
    "storage_compatibility_version": STORAGE_VERSION,
}
_HOW_TO_RESTORE = """This is a backup of SCDA's districts, plans and links. Guard it like student records.

To restore it, unzip it into a new, empty folder, and start SCDA there:

    scda app --data FOLDER
"""


def claim(folder: Path) -> BaseFileLock:
    """DuckDB's own lock will not do, since it lapses while its file is replaced or opened again."""
    lock = FileLock(folder / "scda.lock", thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout as error:
        raise in_use(folder) from error
    return lock


@contextmanager
def scratch_in(folder: Path) -> Iterator[Path]:
    """Always the same place, so that what a crash left there goes at the next use."""
    if (scratch := folder / "scda.scratch").exists():
        shutil.rmtree(scratch)
    scratch.mkdir(mode=0o700)
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def create(folder: Path) -> None:
    """Made aside, since a file that a full disk had cut short would pass for a damaged database."""
    with scratch_in(folder) as scratch:
        duckdb.connect(str(scratch / FILE_NAME), config=CONFIG).close()
        _adopt(scratch / FILE_NAME, folder)


def rewrite(folder: Path) -> None:
    """Swap a closed, checkpointed database for a copy. At every moment one whole file has its name."""
    path = folder / FILE_NAME
    if (spilled := folder / f"{FILE_NAME}.tmp").exists():
        shutil.rmtree(spilled)
    with scratch_in(folder) as scratch:
        copy = _copy(path, scratch)
        shutil.copymode(path, copy)
        _adopt(copy, folder)


def zip_backup(folder: Path, scratch: Path) -> Path:
    """Of a closed database, with whatever its log holds. The database is only read."""
    with ZipFile(backup := scratch / "backup.zip", "w", ZIP_DEFLATED) as archive:
        archive.write(_copy(folder / FILE_NAME, scratch), FILE_NAME)
        archive.writestr("How to restore.txt", _HOW_TO_RESTORE)
    return backup


def put_in_place(finished: Path, path: Path) -> None:
    """Flushed before and after, so that a power cut leaves the old file or the new."""
    with finished.open("r+b") as file:
        os.fsync(file)
    finished.replace(path)
    if os.name == "posix":  # Windows cannot open a folder.
        descriptor = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _adopt(database: Path, folder: Path) -> None:
    # A log belongs to the file before, and must never be replayed on this one.
    (folder / f"{FILE_NAME}.wal").unlink(missing_ok=True)
    put_in_place(database, folder / FILE_NAME)


def _copy(path: Path, scratch: Path) -> Path:
    copy = scratch / FILE_NAME
    with duckdb.connect(config=CONFIG | {"temp_directory": str(scratch / "spilled")}) as connection:
        connection.execute(f"ATTACH {_quoted(path)} AS original (READ_ONLY)")
        connection.execute(f"ATTACH {_quoted(copy)} AS fresh (STORAGE_VERSION '{STORAGE_VERSION}')")
        connection.execute("COPY FROM DATABASE original TO fresh")
        # Closing would do this too, but would keep quiet if it failed.
        connection.execute("CHECKPOINT fresh")
    return copy


def _quoted(path: Path) -> str:
    """ATTACH takes no parameters."""
    return "'" + str(path.absolute()).replace("'", "''") + "'"
