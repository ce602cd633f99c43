import os
import subprocess
import sys
from pathlib import Path

import pytest

from scda_engine import InputError
from scda_engine.files import try_writing, write_whole
from tests.support import ROOT

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and devices")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_files_are_replaced_and_nothing_else_is_left(tmp_path):
    write_whole({tmp_path / "a": "old", tmp_path / "b": "old"})
    try_writing(tmp_path / "a")
    try_writing(tmp_path / "never")
    write_whole({tmp_path / "a": "é\r\n", tmp_path / "b": b"\0", tmp_path / "c": ""})
    assert contents(tmp_path) == {"a": "é\r\n".encode(), "b": b"\0", "c": b""}


@pytest.mark.parametrize("held", ["a", "c"])
def test_a_file_that_cannot_be_replaced_puts_the_others_back(tmp_path, monkeypatch, held):
    write_whole({tmp_path / "a": "old", tmp_path / "c": "old"})
    before, usual = contents(tmp_path), Path.replace

    def as_windows(source, target):
        if held in (source.name, target.name):
            raise PermissionError(13, "Access is denied")
        return usual(source, target)

    monkeypatch.setattr(Path, "replace", as_windows)
    with pytest.raises(InputError, match=f"{held} cannot be written.*Excel"):
        write_whole({tmp_path / name: "new" for name in "abc"})
    assert contents(tmp_path) == before


@posix
def test_a_link_and_a_private_mode_are_kept(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    write_whole({link: "new"})
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (True, "new", 0o600)


@posix
def test_standard_output_is_written_in_order_to_a_pipe_or_a_file(tmp_path):
    code = "from scda_engine.files import *; print(1); write_whole({Path('/dev/stdout'): '2'}); print(3)"
    command = [sys.executable, "-c", code]
    with (tmp_path / "out").open("w") as file:
        subprocess.run(command, stdout=file, cwd=ROOT, check=True)
    assert subprocess.check_output(command, cwd=ROOT) == (tmp_path / "out").read_bytes() == b"1\n23\n"
