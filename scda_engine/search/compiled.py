"""How kernels are compiled and cached."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray
from platformdirs import user_cache_path

Array = NDArray[Any]
_HERE = Path(__file__).parent
_Function = TypeVar("_Function", bound=Callable[..., Any])


def _kernel_folders(folder: Path) -> set[Path]:
    """This folder, and those whose kernels it calls."""
    sources = "".join(path.read_text(encoding="utf-8") for path in folder.glob("*.py"))
    named = {_HERE / name for name in re.findall(r"from scda_engine\.search\.(\w+)\.", sources)} - {folder}
    return {folder}.union(*map(_kernel_folders, named))


@cache
def _cache_folder(folder: Path) -> str:
    """Numba misses a change in a callee's file, so each version of a folder of kernels gets a cache of its own."""
    paths = [Path(__file__), *sorted(path for each in _kernel_folders(folder) for path in each.glob("*.py"))]
    root = Path(getattr(numba.config, "CACHE_DIR", "") or user_cache_path("scda"))
    return str(root / hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:16])


def _compile(function: _Function, **options: bool) -> _Function:
    config = cast(Any, numba.config)
    usual, config.CACHE_DIR = config.CACHE_DIR, _cache_folder(Path(function.__code__.co_filename).parent)
    try:
        return cast(_Function, cast(Any, numba.njit)(cache=True, nogil=True, error_model="numpy", **options)(function))
    finally:
        config.CACHE_DIR = usual


def kernel(function: _Function) -> _Function:
    """A compiled function that may allocate. It releases the GIL, so threads run kernels side by side."""
    return _compile(function)


def inner(function: _Function) -> _Function:
    """A piece of an inner loop: inlined, and free of reference counts, so it cannot allocate."""
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def loop(function: _Function) -> _Function:
    """A compiled function that cannot allocate, and is too large to inline."""
    return _compile(function, _nrt=False, no_cfunc_wrapper=True)
