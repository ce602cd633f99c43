"""Which encoding a text file is in."""

import codecs
import re

from charset_normalizer import from_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Excel writes for "CSV", "CSV (Macintosh)" and "CSV (MS-DOS)". Detectors cannot tell these from a few names.
_WESTERN = ("cp1252", "mac_roman", "cp850")
_USUAL = set("áàâäãåæçéèêëíìîïñóòôöõøœúùûüßÁÀÂÄÃÅÆÇÉÈÊËÍÌÎÏÑÓÒÔÖÕØŒÚÙÛÜ°ºª\u2018\u2019\u201c\u201d\u2013\u2014\u00a0")
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x19]")
_CHUNK = 1 << 20


def encoding_of(data: bytes) -> tuple[str, bool] | None:
    """The encoding and whether it is a guess. None for a file that is not text."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name, False
    head = data[:4096].rstrip(b"\0")
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes) > 0:
            return name, False
    if len(_CONTROLS.findall(head)) > 0.05 * len(head) or head.startswith(b"%PDF"):
        return None
    if _is_utf8(data):
        return "utf-8-sig", False
    sample = b" ".join(word for word in re.split(rb"[\r\n\t,;|]", data[: 4 * _CHUNK]) if not word.isascii())[:20_000]
    as_utf8 = [letter for letter in sample.decode("utf-8", "replace") if not letter.isascii()]
    if 2 * as_utf8.count("\ufffd") < len(as_utf8):
        return "utf-8-sig", True
    oddities = {name: _oddities(sample.decode(name, "replace")) for name in _WESTERN}
    best = min(_WESTERN, key=oddities.__getitem__)
    if oddities[best] > 0.3 * sum(byte > 127 for byte in sample) and (match := from_bytes(sample).best()):
        best = match.encoding
    return best, True


def text_of(data: bytes) -> str:
    encoding, _ = encoding_of(data) or ("utf-8", True)
    return data.decode(encoding, "replace").rstrip("\x1a")


def _is_utf8(data: bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _CHUNK):
            decoder.decode(data[start : start + _CHUNK], final=start + _CHUNK >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def _oddities(text: str) -> int:
    """Characters that no western name has, capitals inside a word, and runs of accents."""
    rare = sum(not letter.isascii() and letter not in _USUAL for letter in text)
    misplaced = re.findall(r"[a-z][À-Þ]|[A-Z][À-Þ][a-z]|[a-z][\u2018\u201c\u2013\u2014°][a-z]", text)
    return rare + len(misplaced) + sum(map(len, re.findall(r"[^\x00-\x7f]{3,}", text)))
