"""Runs wait in one queue, since each uses every core. Their events are recorded here as they come."""

import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, cast

from scda_engine.domain.settings import Settings
from scda_engine.methods.events import Event
from scda_engine.runs.messages import Ended, Job, Result
from scda_engine.store import runs
from scda_engine.store.database import Database
from scda_engine.store.districts import load_district


class Runner:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._lock = threading.RLock()
        self._queue: queue.Queue[str] = queue.Queue()
        self._inputs: dict[str, IO[bytes]] = {}
        self._cancelled: set[str] = set()
        self._events: dict[str, dict[str, Event]] = {}
        runs.interrupt_unfinished(db)
        threading.Thread(target=self._serve, daemon=True).start()

    def submit(self, district_id: str, kind: str, name: str, request: dict[str, Any]) -> str:
        """Queue a run. If the same one is already waiting or running, that one is the answer."""
        with self._lock:
            for run in runs.list_runs(self._db, district_id, kind):
                if run.active and run.request == request and run.id not in self._cancelled:
                    return run.id
            run_id = runs.create_run(self._db, district_id, kind, name, request)
            self._queue.put(run_id)
            return run_id

    def resume(self, run_id: str) -> None:
        """Queue what is left of a run that stopped."""
        with self._lock:
            if (run := runs.get_run(self._db, run_id)) and not run.active:
                self._cancelled.discard(run_id)
                runs.set_status(self._db, run_id, "queued")
                self._queue.put(run_id)

    def cancel(self, run_id: str) -> None:
        with self._lock:
            run = runs.get_run(self._db, run_id)
            if not run or not run.active:
                return
            self._cancelled.add(run_id)
            if run.status == "queued":
                runs.set_status(self._db, run_id, "cancelled")
            elif run_id in self._inputs:
                self._inputs[run_id].close()

    def is_cancelling(self, run_id: str) -> bool:
        return run_id in self._cancelled

    def progress(self, run_id: str) -> dict[str, Event]:
        """The latest event of each method, while the run goes on."""
        with self._lock:
            return dict(self._events.get(run_id, {}))

    def wait(self) -> None:
        self._queue.join()

    def _serve(self) -> None:
        while True:
            run_id = self._queue.get()
            with self._lock:
                run = runs.get_run(self._db, run_id)
                if run and run.status == "queued":
                    runs.set_status(self._db, run_id, "running")
                    self._events[run_id] = {}
            if run and run.status == "queued":
                try:
                    ended = self._execute(run)
                except Exception as error:
                    traceback.print_exc()
                    ended = Ended("failed", f"The run could not be started or saved ({type(error).__name__}).")
                with self._lock, suppress(Exception):
                    self._events.pop(run_id)
                    self._inputs.pop(run_id, None)
                    runs.set_status(self._db, run_id, ended.status, ended.message)
            self._queue.task_done()

    def _execute(self, run: runs.SavedRun) -> Ended:
        district = replace(load_district(self._db, run.edition), settings=Settings().updated(run.request["settings"]))
        done = frozenset(result.key for result in runs.list_results(self._db, run.id))
        # -P and the path make the worker run this very copy of the engine, wherever the server was started.
        paths = [str(Path(__file__).resolve().parents[2]), os.environ.get("PYTHONPATH", "")]
        with subprocess.Popen(
            [sys.executable, "-P", "-m", "scda_engine.runs.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
            # Out of reach of Ctrl-C, but in this session, since Linux weighs niceness only within one.
            process_group=0,
        ) as worker:
            to_worker, from_worker = cast(IO[bytes], worker.stdin), cast(IO[bytes], worker.stdout)
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                pickle.dump(Job(run.kind, district, run.request, done), to_worker)
                to_worker.flush()
                with self._lock:
                    self._inputs[run.id] = to_worker
                    if run.id in self._cancelled:
                        to_worker.close()
                while not isinstance(message := pickle.load(from_worker), Ended):
                    self._record(run.id, message)
                return message
            with suppress(OSError):
                to_worker.close()
        if run.id in self._cancelled:
            return Ended("cancelled")
        return Ended("failed", f"The worker died (exit status {worker.returncode}). It may have run out of memory.")

    def _record(self, run_id: str, message: Event | Result) -> None:
        if isinstance(message, Result):
            runs.save_result(self._db, run_id, message.key, message.facts, message.plan_json)
            return
        with self._lock:
            self._events[run_id][message.method] = message
