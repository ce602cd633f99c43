"""SCDA plans school bus trips with their chaining in mind. What this module exports is the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from scda_engine.api import check, compare, read_district, solve
    from scda_engine.domain.check import CheckResult
    from scda_engine.domain.district import District
    from scda_engine.domain.errors import InputError, NoPlanError
    from scda_engine.domain.plan import Plan

__all__ = ["CheckResult", "District", "InputError", "NoPlanError", "Plan", "check", "compare", "read_district", "solve"]

_HOMES = {"InputError": "domain.errors", "NoPlanError": "domain.errors"}


def __getattr__(name: str) -> object:
    # Loading on first use keeps `scda --help` quick.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'api')}"), name)
