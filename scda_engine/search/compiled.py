"""How kernels are compiled and cached."""

import hashlib
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, serialize
from numpy.typing import NDArray
from platformdirs import user_cache_path

Array = NDArray[Any]
# One row of a structured array. Inside a kernel, its fields are attributes.
Record = Any
_HERE = Path(__file__).parent
_Function = TypeVar("_Function", bound=Callable[..., Any])


def _kernel_folders(folder: Path) -> set[Path]:
    """This folder, and those whose kernels it calls."""
    sources = "".join(path.read_text(encoding="utf-8") for path in folder.glob("*.py"))
    named = {_HERE / name for name in re.findall(r"from scda_engine\.search\.(\w+)\.", sources)} - {folder}
    return {folder}.union(*map(_kernel_folders, named))


@cache
def _version(folder: Path) -> str:
    """Numba misses a change in a callee's file, so each version of a folder of kernels gets a cache of its own."""
    paths = [Path(__file__), *sorted(path for each in _kernel_folders(folder) for path in each.glob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:16]


class _Checksummed(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Spoiled machine code would crash the process, so it is checked before it is loaded."""

    _locator_classes = (caching.UserProvidedCacheLocator,)  # Numba's other places would not hold the version.

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        data = serialize.dumps(super().reduce(compiled))
        return hashlib.sha256(data).digest(), data

    def rebuild(self, context: Any, saved: tuple[bytes, bytes]) -> Any:
        digest, data = saved
        return super().rebuild(context, pickle.loads(data)) if hashlib.sha256(data).digest() == digest else None


class _ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    """A cache only saves time. What cannot be read is compiled again, and what cannot be saved is done without."""

    _impl_class = _Checksummed

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling a spoiled file can raise anything.
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            try:
                super().save_overload(signature, compiled)
            except OSError:
                raise
            except Exception:
                self.flush()  # Saving reads the index first, so a spoiled one has to go.
                super().save_overload(signature, compiled)


def _cache_for(function: Callable[..., Any]) -> Any:
    """In the first place that can be written to, if there is one."""
    config, folder = cast(Any, numba.config), Path(function.__code__.co_filename).parent
    usual = config.CACHE_DIR
    try:
        for root in (Path(usual or user_cache_path("scda")), folder / "__pycache__"):
            config.CACHE_DIR = str(root / _version(folder))
            with suppress(RuntimeError):  # Numba's word for a folder that it cannot write to
                return _ForgivingCache(function)
        return caching.NullCache()
    finally:
        config.CACHE_DIR = usual


def _widened(kind: Any) -> Any:
    kind = numba.types.unliteral(kind)
    if isinstance(kind, numba.types.Integer) and kind.signed:
        return numba.types.int64
    return kind


def _compile(function: _Function, **options: bool) -> _Function:
    compiled = cast(Any, numba.njit)(nogil=True, error_model="numpy", **options)(function)
    compiled._cache = _cache_for(function)  # All that `cache=True` does, but with our cache.
    # Numba would compile a callee again for each width of integer, and each constant, that it is called with.
    template_for = compiled.get_call_template
    compiled.get_call_template = lambda arguments, named: template_for(tuple(map(_widened, arguments)), named)
    return cast(_Function, compiled)


def kernel(function: _Function) -> _Function:
    """A compiled function that may allocate. It releases the GIL, so threads run kernels side by side."""
    return _compile(function)


def inner(function: _Function) -> _Function:
    """A piece of an inner loop: inlined, and free of reference counts, so it cannot allocate."""
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def loop(function: _Function) -> _Function:
    """A compiled function that cannot allocate, and is too large to inline."""
    return _compile(function, _nrt=False, no_cfunc_wrapper=True)
