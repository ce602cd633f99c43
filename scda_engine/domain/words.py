"""Small helpers for messages."""

import re
from collections.abc import Sequence
from difflib import get_close_matches

DAY_SECONDS = 24 * 3600


def count(number: int, noun: str, plural: str = "") -> str:
    """ "1 bus", "1,200 buses"."""
    plural = plural or noun + ("es" if noun.endswith("s") else "s")
    return f"{number:,} {noun if number == 1 else plural}"


def some(names: Sequence[str], most: int = 12) -> str:
    """The first few names, and how many were left out."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def nearest(word: str, choices: Sequence[str]) -> str:
    return get_close_matches(word.lower(), choices, n=1, cutoff=0)[0]


def clock(seconds: float, *, with_seconds: bool = False) -> str:
    """Seconds after midnight as HH:MM, or HH:MM:SS when asked for or needed."""
    minutes, rest = divmod(round(seconds) % DAY_SECONDS, 60)
    text = f"{minutes // 60:02d}:{minutes % 60:02d}"
    return f"{text}:{rest:02d}" if with_seconds or rest else text


def clock_minute(seconds: float) -> str:
    """HH:MM, rounded down, so that nobody who follows it is late."""
    return clock(round(seconds) // 60 * 60)


def dollars(amount: float) -> str:
    """To the nearest thousand, which is as much as a yearly cost can be known, unless it is smaller."""
    return f"${round(abs(amount), -3 if abs(amount) >= 1000 else 0):,.0f}"


def clock_seconds(text: str) -> int | None:
    """The reverse of `clock`."""
    found = re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", text)
    return 3600 * int(found[1]) + 60 * int(found[2]) + int(found[3] or 0) if found else None


def duration(seconds: float) -> str:
    return f"{seconds:.0f} seconds" if seconds < 120 else f"{seconds / 60:.1f} minutes"
