"""Who may see the planner's pages."""

import hmac
import ipaddress
import math
import threading
import time
from collections.abc import Callable, Mapping
from urllib.parse import urlsplit

PASSWORD_VARIABLE = "SCDA_PASSWORD"
LONGEST_WAIT_SECONDS = 30
_PROXY_MARKS = ("forwarded", "via", "real-ip", "client-ip", "connecting-ip", "x-original", "tailscale-")


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def why_locked(listening_on: str | None, headers: Mapping[str, str]) -> str | None:
    """With no password set: the reason that this request may not be from this machine, if there is one."""
    headers = {name.lower(): value.lower() for name, value in headers.items()}
    if not is_loopback(listening_on):
        return "the server listens beyond this machine"
    if any(mark in name for name in headers for mark in _PROXY_MARKS):
        return "this request came through a proxy"
    try:
        host, origin = urlsplit(f"//{headers.get('host', '')}"), urlsplit(headers.get("origin", ""))
    except ValueError:
        return "this request came under another host name"
    if not is_loopback(host.hostname):
        return "this request came under another host name"
    # A proxy that leaves no mark still cannot hide the address that the browser used.
    return "this request came through a proxy" if origin.netloc not in ("", host.netloc) else None


class Gate:
    """Each wrong guess doubles the wait before the next, for everyone: a new tab or address is no way round it."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._wrong, self._opens_at = 0, -math.inf

    def refusal(self, guess: str, password: str) -> str | None:
        """None if the guess is right."""
        with self._lock:
            if (wait := self._opens_at - self._clock()) > 0:
                return f"Too many wrong guesses. Try again in {math.ceil(wait)} s."
            if hmac.compare_digest(guess.encode(), password.encode(errors="replace")):
                self._wrong = 0
                return None
            self._opens_at = self._clock() + min(2 ** min(self._wrong, 10), LONGEST_WAIT_SECONDS)
            self._wrong += 1
            return "That is not the password."
