"""What can go wrong with a data folder, in a planner's words."""

import errno
import os
from pathlib import Path

import duckdb

# DuckDB passes on the system's words but not its error number. The last three are Windows's.
_FULL = (
    *map(os.strerror, (errno.ENOSPC, errno.EFBIG)),
    "quota exceeded",
    "not enough space on the disk",
    "disk is full",
    "disk full",
)
_HELD = ("conflicting lock is held", "file is already open in", "used by another process", "sharing violation")
_DAMAGED = (
    "not a valid duckdb database",
    "corrupt",
    "could not read enough bytes",
    "could not read all bytes",
    "serialization error",
)


class StoreError(RuntimeError):
    """The data folder cannot be used."""


def in_use(folder: Path) -> StoreError:
    return StoreError(f"Another SCDA server is using {folder}. Use it, stop it, or choose another folder with --data.")


def explained(error: Exception, folder: Path, written: Path | None = None) -> StoreError | None:
    """None if the fault is a statement's, and not the folder's. `written` is where a copy was going."""
    if isinstance(error, duckdb.ProgrammingError | duckdb.DataError | duckdb.IntegrityError):
        return None
    cause = str(error).partition("\n\nStack Trace")[0]
    # A folder may be called anything, so its name is no evidence.
    words = (error.strerror or "" if isinstance(error, OSError) else _without_paths(cause, folder)).lower()
    if any(sign.lower() in words for sign in _FULL):
        return StoreError(
            f"The disk that holds {written or folder} is full. What was saved before is safe. Make room on it, and "
            "try again."
        )
    if any(sign in words for sign in _HELD):
        return StoreError(f"Another program has the database in {folder} open. Close that program, and try again.")
    if any(sign in words for sign in _DAMAGED):
        return StoreError(
            f"The database in {folder} is damaged. Keep that folder, unzip a backup into a new one, and name the new "
            f"one with --data. ({cause})"
        )
    if isinstance(error, OSError | duckdb.OperationalError | duckdb.FatalException):
        return StoreError(f"The data in {folder} cannot be used: {cause}")
    return None


def _without_paths(words: str, folder: Path) -> str:
    for path in (folder.resolve(), folder.absolute()):
        words = words.replace(str(path), "").replace(path.as_posix(), "")
    return words
