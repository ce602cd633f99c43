"""Start the dashboard."""

import os
from pathlib import Path
from typing import Annotated

import typer

from scda_engine.domain.errors import InputError


def app(
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="8501, or the next free port.")] = None,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="The address to listen on.")] = "127.0.0.1",
    data: Annotated[Path | None, typer.Option(metavar="DIR", help="Where districts and runs are kept.")] = None,
) -> None:
    """Open the dashboard."""
    import sys

    from scda_engine.locations import DATA_VARIABLE, dashboard_folder, data_folder
    from scda_engine.store.database import Database, StoreError

    folder = (data or data_folder()).resolve()
    try:
        Database(folder).close()
    except StoreError as error:
        raise InputError(str(error)) from error
    print(f"Districts and runs are kept in {folder}.", file=sys.stderr, flush=True)
    os.environ[DATA_VARIABLE] = str(folder)
    command = [sys.executable, "-m", "streamlit", "run", str(dashboard_folder() / "app.py"), f"--server.address={host}"]
    command += ["--browser.gatherUsageStats=false", *([f"--server.port={port}"] if port else [])]
    if host in ("0.0.0.0", "::"):
        # Otherwise Streamlit asks a web service for this machine's public address.
        command.append("--browser.serverAddress=localhost")
    if os.name == "posix":
        os.execv(sys.executable, command)
    import subprocess

    raise typer.Exit(subprocess.call(command))
