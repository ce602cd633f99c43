import sys

import pytest

from scda_engine.cli import main


@pytest.fixture
def scda(capsys, monkeypatch):
    """Run the command in this process: its exit status, standard output and standard error."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["scda", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return run
