"""A solve that Ctrl-C can always reach, and whose results are not lost."""

import os
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from scda_engine.cli.output import cancel_on_interrupt, progress_bars, tell
from scda_engine.domain.errors import InputError
from scda_engine.files import write_whole
from scda_engine.methods.events import Event

_Result = TypeVar("_Result")


def solve_in_view(work: Callable[..., _Result]) -> _Result:
    """Call `work(on_event=..., cancel=...)` under progress bars.

    It runs on a thread of its own. Only the main thread hears Ctrl-C, and it is deaf inside the compiler, and on
    Windows while it waits for a search's threads.
    """
    started = threading.Event()
    with ThreadPoolExecutor(1) as thread:
        with progress_bars() as show, cancel_on_interrupt() as cancel:

            def on_event(event: Event) -> None:
                started.set()
                show(event)

            future = thread.submit(work, on_event=on_event, cancel=cancel)
            while started.is_set() or not cancel.is_set():
                if wait([future], 0.1).done:
                    return future.result()
        # The compiler cannot be asked to stop, and a normal exit would wait for it.
        tell(["Stopped before planning began."])
        sys.stderr.flush()
        os._exit(1)


def keep_results(files: Mapping[Path, str]) -> None:
    """Write the files of one folder. If that has become impossible during the work, save them elsewhere and say so."""
    try:
        write_whole(files)
    except InputError as error:
        if spare := _save_aside(files):
            raise InputError(f"{error} Nothing there was changed, and the results are in {spare}.") from error
        raise


def _save_aside(files: Mapping[Path, str]) -> Path | None:
    """Among the temporary files: near the output, they could be read as part of a district."""
    with suppress(OSError):
        folder = Path(tempfile.mkdtemp(prefix="scda-results-"))
        try:
            write_whole({folder / path.name: text for path, text in files.items()})
            return folder
        except InputError:
            folder.rmdir()
    return None
