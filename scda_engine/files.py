"""Outputs are written whole or not at all."""

import errno
import os
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from scda_engine.domain.errors import InputError

_OUTPUT_DESCRIPTORS = (1, 2)


def write_whole(files: Mapping[Path, str | bytes]) -> None:
    """Write every file, or raise InputError and leave them all as they were. Text becomes UTF-8, its lines as given.

    Each is drafted beside its place, and none is moved in until all the drafts are on the disk.
    """
    drafts: dict[Path, Path] = {}
    with ExitStack() as cleanup:
        for path, content in files.items():
            with explained(path):
                data = content.encode() if isinstance(content, str) else content
                if is_stream(path):
                    _pour(path, data)
                else:
                    drafts[path] = cleanup.enter_context(_drafted(path, data))
        _move_in(drafts)


def try_writing(path: Path) -> None:
    """Raise what `write_whole` would raise now, and change no file."""
    with explained(path):
        if not is_stream(path):
            with _drafted(path, b"\n"):
                pass


def is_stream(path: Path) -> bool:
    """A pipe, a device or our own output, which can be written to but not replaced."""
    return path.exists() and not path.is_dir() and (not path.is_file() or _own_descriptor(path) is not None)


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn a failure to write into its cause and what to do about it."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            why = "the disk has no room for it. Free some space, or choose another disk"
        elif isinstance(error, PermissionError) and os.path.lexists(path):
            why = "it is read-only, or open in another program such as Excel. Close it, or choose another name"
        else:
            why = f"{error.strerror or error}. Choose another place"
        raise InputError(f"{path} cannot be written: {why}.") from error


def _own_descriptor(path: Path) -> int | None:
    for descriptor in _OUTPUT_DESCRIPTORS:
        with suppress(OSError):
            # Windows gives every pipe and device the number 0.
            if (own := os.fstat(descriptor)).st_ino and os.path.samestat(own, path.stat()):
                return descriptor
    return None


def _pour(path: Path, data: bytes) -> None:
    sys.stdout.flush()
    descriptor = _own_descriptor(path)
    with path.open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb") as stream:
        stream.write(data)


def _real(path: Path) -> Path:
    """A link stays, and the file behind it is replaced."""
    return Path(os.path.realpath(path))


def _beside(place: Path) -> Path:
    return place.with_name(f".scda-{uuid4().hex[:12]}.part")


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


@contextmanager
def _drafted(path: Path, data: bytes) -> Iterator[Path]:
    place = _real(path)
    place.parent.mkdir(parents=True, exist_ok=True)
    with suppress(FileNotFoundError):
        # This fails for a folder, a read-only file, and one that Excel holds on Windows.
        place.open("r+b").close()
    draft = _beside(place)
    try:
        with draft.open("xb") as file:
            with suppress(OSError):
                shutil.copymode(place, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        yield draft
    finally:
        _discard(draft)


def _move_in(drafts: Mapping[Path, Path]) -> None:
    """Old files wait aside until the last new one is in, so that they can all be put back."""
    last, old_files = next(reversed(list(drafts)), None), []
    with ExitStack() as undo:
        for path, draft in drafts.items():
            with explained(path):
                place = _real(path)
                if not place.exists():
                    undo.callback(_discard, place)
                elif path != last:
                    old_files.append(place.replace(_beside(place)))
                    undo.callback(old_files[-1].replace, place)
                draft.replace(place)
        undo.pop_all()
    for old in old_files:
        _discard(old)
