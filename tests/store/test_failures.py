import subprocess
import sys

import duckdb
import pytest

from scda_engine.store import districts
from scda_engine.store.database import FILE_NAME, Database, StoreError
from tests.disk import full_disk
from tests.support import random_district

DAMAGE = {
    "emptied": lambda whole: b"",
    "another file": lambda whole: b"x" * 50_000,
    "cut short": lambda whole: whole[:20_000],
    "overwritten": lambda whole: whole[:12_288] + b"z" * (len(whole) - 12_288),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_database_is_called_that_and_left_alone(tmp_path, damage):
    folder = tmp_path / "Matlock, disk full, used by another process"
    Database(folder).close()
    (folder / FILE_NAME).write_bytes(damaged := DAMAGE[damage]((folder / FILE_NAME).read_bytes()))
    for _ in range(2):
        with pytest.raises(StoreError, match=r"^The database in .* is damaged"):
            Database(folder)
    assert (folder / FILE_NAME).read_bytes() == damaged


def test_a_file_in_the_folders_place_is_not_a_lock(tmp_path):
    (tmp_path / "Matlock").touch()
    with pytest.raises(StoreError, match=r"^The data in .* cannot be used"):
        Database(tmp_path / "Matlock")


def test_the_folder_stays_claimed_while_its_file_is_closed(tmp_path):
    db = Database(tmp_path)
    db.erase_deleted()
    with pytest.raises(StoreError, match="Another SCDA server"):
        Database(tmp_path)
    db.close()
    with pytest.raises(StoreError, match="closed"):
        db.recall("anything")


def test_another_program_with_the_file_open_is_named_as_that(tmp_path):
    program = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program, tmp_path / FILE_NAME], **pipes) as other:
        other.stdout.readline()
        with pytest.raises(StoreError, match="Another program"):
            Database(tmp_path)


def test_a_full_disk_is_named_and_work_goes_on_once_there_is_room(tmp_path):
    db = Database(tmp_path)
    first = districts.save_district(db, "Before", random_district(0))
    with full_disk():
        # A failed checkpoint is the one after which DuckDB refuses all work.
        for write in (lambda: db.rows("CHECKPOINT"), lambda: districts.save_district(db, "Lost", random_district(1))):
            with pytest.raises(StoreError, match=r"disk .* is full"):
                write()
            assert districts.load_district(db, first) == random_district(0)
    districts.save_district(db, "After", random_district(2))
    assert [saved.name for saved in districts.list_districts(db)] == ["Before", "After"]
    db.close()


def test_a_first_start_on_a_full_disk_does_not_spoil_the_next(tmp_path):
    with full_disk(), pytest.raises(StoreError, match=r"disk .* is full"):
        Database(tmp_path)
    Database(tmp_path).close()


@pytest.mark.parametrize("written_as", [None, "latest"])
def test_the_file_is_of_the_pinned_storage_version(tmp_path, written_as):
    if written_as:
        Database(tmp_path / "first").close()
        with duckdb.connect(tmp_path / "first" / FILE_NAME) as connection:
            connection.execute(f"ATTACH '{tmp_path / FILE_NAME}' AS newer (STORAGE_VERSION '{written_as}')")
            connection.execute("COPY FROM DATABASE scda TO newer")
    Database(tmp_path).close()
    # The header's number for DuckDB 1.0's format.
    assert (tmp_path / FILE_NAME).read_bytes()[8:20] == b"DUCK" + (64).to_bytes(8, "little")
