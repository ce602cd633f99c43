"""A sweep: one run for each combination of settings and method, on this machine's cores or on a Dask cluster."""

import json
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import Any

from scda_engine.domain.district import District
from scda_engine.domain.errors import InputError, NoPlanError
from scda_engine.domain.settings import Settings
from scda_engine.runs.messages import Result

MOST_POINTS = 5000
QUEUED_ON_A_CLUSTER = 512


@dataclass(frozen=True)
class Point:
    method: str
    values: dict[str, Any]

    @property
    def key(self) -> str:
        return json.dumps([self.method, self.values], sort_keys=True)

    def failed(self, why: str) -> Result:
        return Result(self.key, {"method": self.method, **self.values, "error": why})


def sweep_points(vary: Mapping[str, Sequence[object]], methods: Iterable[str]) -> list[Point]:
    """Every combination, with each value checked first."""
    if not vary or not all(vary.values()):
        raise InputError("Give at least one setting to vary, and at least one value for each.")
    checked = {
        key: list(dict.fromkeys(Settings().updated({key: value}).as_dict()[key] for value in values))
        for key, values in vary.items()
    }
    names = list(methods)
    if (runs := len(names) * prod(map(len, checked.values()))) > MOST_POINTS:
        raise InputError(f"That is {runs:,} runs, past the limit of {MOST_POINTS:,}. Vary fewer values.")
    return [
        Point(name, dict(zip(checked, values, strict=True))) for values in product(*checked.values()) for name in names
    ]


def solve_point(district: District, point: Point, seed: int, time_limit: float | None) -> Result:
    from scda_engine.methods.solve import solve_all

    try:
        plan = solve_all(district, [point.method], seed=seed, time_limit=time_limit, cores=1)[point.method]
    except (InputError, NoPlanError) as error:
        return point.failed(str(error))
    return Result(point.key, {"method": point.method, **point.values, **plan.summary}, plan.to_json())


def run_sweep(
    points: Sequence[Point],
    district_for: Callable[[dict[str, Any]], District],
    *,
    seed: int = 0,
    time_limit: float | None = None,
    scheduler: str | None = None,
    cancel: threading.Event | None = None,
) -> Iterator[Result]:
    """Each point's result as it finishes. A point that fails is a result that says why."""
    waiting, cancel = list(points)[::-1], cancel or threading.Event()
    while waiting and not cancel.is_set():
        # A process that dies takes its pool along, so the rest get a new one.
        with _cluster(scheduler) if scheduler else _processes() as (executor, width):
            running: dict[Future[Result], Point] = {}
            broken = False
            while (running or (waiting and not broken)) and not cancel.is_set():
                while waiting and len(running) < width and not broken:
                    point = waiting.pop()
                    try:
                        # A fresh copy leaves the district's caches behind.
                        district = replace(district_for(point.values))
                        running[executor.submit(solve_point, district, point, seed, time_limit)] = point
                    except InputError as error:
                        yield point.failed(str(error))
                    except BrokenExecutor:
                        waiting.append(point)
                        broken = True
                for future in wait(running, 0.2, FIRST_COMPLETED).done:
                    point = running.pop(future)
                    try:
                        yield future.result()
                    except Exception as error:
                        yield point.failed(f"The run's process failed ({type(error).__name__}: {error}).")


def _follow_parent() -> None:
    def leave_with(parent: Any) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with, args=(multiprocessing.parent_process(),), daemon=True).start()


@contextmanager
def _processes() -> Iterator[tuple[Executor, int]]:
    from scda_engine.methods.run import available_cores

    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(available_cores(), multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield pool, available_cores()
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
        pool.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """Dask itself runs a lost worker's tasks again."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError('--scheduler needs Dask. Install SCDA with its extra: pip install ".[dask]".') from error
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}. Start one with: dask scheduler") from error
    with client:
        yield client.get_executor(pure=False), QUEUED_ON_A_CLUSTER
