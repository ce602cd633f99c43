"""A disk on which writes really fail, without root."""

from contextlib import contextmanager

import pytest


@contextmanager
def full_disk(beyond=0):
    """No file of this process can be written past that many bytes. Python ignores the signal that comes with it."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (beyond, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
