import io
import shutil
import signal
from contextlib import closing
from http.client import HTTPConnection
from zipfile import ZipFile

import pytest

from benchmarks.dashboard_driver import Server
from scda_engine.cli.backup import backup
from scda_engine.domain.errors import InputError
from scda_engine.store import districts
from scda_engine.store.database import FILE_NAME, Database
from tests.disk import full_disk
from tests.support import random_district


def restored(archive, folder):
    ZipFile(archive).extractall(folder)
    db = Database(folder)
    found = [districts.load_district(db, saved.id) for saved in districts.list_districts(db)]
    db.close()
    return found


@pytest.fixture
def db(tmp_path):
    database = Database(tmp_path / "data")
    districts.save_district(database, "Town", random_district(0))
    yield database
    database.close()


def test_an_open_database_is_backed_up_and_goes_on(db, tmp_path):
    archive = io.BytesIO(db.backup())
    districts.save_district(db, "Later", random_district(1))
    assert restored(archive, tmp_path / "new") == [random_district(0)]
    with pytest.raises(InputError, match="Download a backup"):
        backup(tmp_path / "b.zip", tmp_path / "data")


def test_the_command_takes_what_a_crash_left_in_the_log(db, tmp_path):
    crashed = shutil.copytree(tmp_path / "data", tmp_path / "crashed")
    assert (crashed / f"{FILE_NAME}.wal").stat().st_size
    backup(tmp_path / "b.zip", crashed)
    assert restored(tmp_path / "b.zip", tmp_path / "new") == [random_district(0)]


def test_a_backup_that_fails_leaves_the_last_one(db, tmp_path):
    db.close()
    backup(out := tmp_path / "kept" / "b.zip", tmp_path / "data")
    with full_disk(), pytest.raises(InputError, match=r"disk that holds .*kept is full"):
        backup(out, tmp_path / "data")
    assert list(out.parent.iterdir()) == [out]
    assert restored(out, tmp_path / "new") == [random_district(0)]
    with pytest.raises(InputError, match=r"no scda\.duckdb"):
        backup(out, tmp_path / "nowhere")


def test_after_a_clean_stop_the_file_holds_everything(tmp_path):
    server = Server(tmp_path / "data")
    try:
        # Its port opens a moment before it listens for signals.
        with closing(HTTPConnection("127.0.0.1", server.port)) as connection:
            connection.request("GET", "/_stcore/health")
            connection.getresponse()
        assert (tmp_path / "data" / f"{FILE_NAME}.wal").exists()
        server.process.send_signal(signal.SIGTERM)
        server.process.wait(120)
    finally:
        server.kill()
    assert not (tmp_path / "data" / f"{FILE_NAME}.wal").exists()
    db = Database(tmp_path / "data")
    assert districts.list_districts(db)
    db.close()
