"""Cut a hand-out into pages ourselves. Browsers differ on running headers, and none restarts its page numbers.

Lengths are in points. Text is measured generously, so that a page still fits in a wider font than the one asked for.
"""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

LINE_HEIGHT = 1.3
_NARROW, _WIDE = frozenset(" .,:;'!|()-ijltfrI"), frozenset("mwMW@%&#")


@dataclass(frozen=True)
class Block:
    """Rows under a heading, each with its height. `about` is for the template, and `continued` marks a later part."""

    about: Any
    heading_height: float
    rows: tuple[tuple[Any, float], ...] = ()
    continued: bool = False

    @property
    def height(self) -> float:
        return self.heading_height + sum(height for _, height in self.rows)


def paginate(blocks: Iterable[Block], page_height: float) -> list[list[Block]]:
    """A block is split only if no page could hold it, and then each part has the heading."""
    pages: list[list[Block]] = [[]]
    room = page_height
    for block in blocks:
        while block.height > room:
            fitting = _rows_that_fit(block, room) if block.height > page_height else 0
            if fitting:
                pages[-1].append(replace(block, rows=block.rows[:fitting]))
                block = replace(block, rows=block.rows[fitting:], continued=True)
            elif not pages[-1]:
                break
            pages.append([])
            room = page_height
        pages[-1].append(block)
        room -= block.height
    return pages


def _rows_that_fit(block: Block, room: float) -> int:
    room -= block.heading_height
    for fitting, (_, height) in enumerate(block.rows):
        if (room := room - height) < 0:
            return fitting
    return len(block.rows)


def text_height(text: str, width: float, size: float) -> float:
    """The most that the text takes when it wraps at spaces, and inside any word that is longer than a line."""
    lines, used, space = 1.0, 0.0, size * _ems(" ")
    for word in text.split():
        length = size * sum(map(_ems, word))
        if used and used + length > width:
            lines, used = lines + 1, 0.0
        if length > width:
            # Up to a letter's width is lost at each break.
            breaks, length = divmod(length, width - size)
            lines += breaks
        used += length + space
    return lines * size * LINE_HEIGHT


def _ems(letter: str) -> float:
    if letter in _NARROW:
        return 0.4
    if letter in _WIDE or (not letter.isascii() and unicodedata.east_asian_width(letter) in "WF"):
        return 1.05
    return 0.8 if letter.isupper() else 0.64
