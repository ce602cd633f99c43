"""Whatever speaks of wheelchairs. A rider whose chair is overlooked is left at the curb, so a doubt is a question."""

import re
from collections.abc import Sequence

from scda_engine.intake.meaning import values
from scda_engine.intake.meaning.headers import words_of

_NAMED = re.compile(r"(?i)wheel[- ]?chair|\bw/c\b|\b(?:power|manual) chair|(?:^|[,;/+] ?)(?:wc|lift)\b(?! \w)|lift bus")
_ABBREVIATED = re.compile(r"(?i)wh(?:ee)?l.?ch|wheel|\bw.?chr")
_DENIED = re.compile(r"(?i)\b(?:no|non|not|without)\b")


def mentioned_in(cell: str) -> bool:
    return bool(_NAMED.search(cell))


def named_in(cell: str) -> bool:
    return mentioned_in(cell) and not _DENIED.search(cell)


def named_by_pickup(cell: str) -> bool:
    """Among a few pickup types, "WC" or "lift" is no part of a name."""
    return bool(cell and words_of(cell) & {"wheelchair", "lift"}) and not _DENIED.search(cell)


def might_be_in(header: str, cells: Sequence[str]) -> bool:
    """Whether a column might say who rides in a wheelchair, or which bus takes one."""
    words = words_of(header)
    if words & {"wheelchair", "lift", "chair", "chairs", "mobility", "ambulatory"} or _ABBREVIATED.search(header):
        return True
    return any(map(mentioned_in, set(cells)))


def counted(cell: str) -> float | bool | None:
    """A number of wheelchairs, or only whether there are any. None if the cell says neither."""
    if (number := values.number(cell)) is not None:
        return number
    if mentioned_in(cell):
        return True if named_in(cell) else False if _DENIED.match(cell) and len(cell.split()) < 3 else None
    return values.yes_or_no(cell)
