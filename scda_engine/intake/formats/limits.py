"""The largest input that SCDA takes."""

from scda_engine.domain.errors import InputError, Problem

SCHOOLS = 3_000
STOPS = 150_000
STOPS_AT_A_SCHOOL = 3_000
RIDERS = 500_000
FILE_BYTES = 200 * 2**20
UNPACKED_BYTES = 2**30
FILES = 2_000
SHEET_CELLS = 20_000_000


def too_large(limit: str, file: str = "", remedy: str = "Split the district, and plan each part.") -> InputError:
    return InputError(Problem(f"This is past the limit of {limit}.", remedy, file))


def check_count(count: int, limit: int, what: str, file: str = "") -> None:
    if count > limit:
        raise too_large(f"{limit:,} {what}", file)


def check_file_size(size: int, file: str) -> None:
    if size > FILE_BYTES:
        raise too_large(
            "200 MB a file", file, "Leave out what planning does not need; docs/roads.md shows how to cut a map."
        )


def check_unpacked_size(size: int, file: str) -> None:
    if size > UNPACKED_BYTES:
        raise too_large("1 GB unpacked", file, "Leave out the files and sheets that planning does not need.")
