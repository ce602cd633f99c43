"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray
from platformdirs import user_cache_path

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])


def _cache_folder() -> str:
    """Numba misses a change in a callee's file, so each version of this package gets a cache of its own."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    root = Path(getattr(numba.config, "CACHE_DIR", "") or user_cache_path("scda"))
    return str(root / hashlib.sha256(sources).hexdigest()[:16])


_CACHE_FOLDER = _cache_folder()


def _compile(function: _Function, **options: bool) -> _Function:
    config = cast(Any, numba.config)
    usual, config.CACHE_DIR = config.CACHE_DIR, _CACHE_FOLDER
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
