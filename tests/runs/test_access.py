import pytest

from scda_engine.runs.access import Gate, why_locked

LOCAL = {"Host": "localhost:8501", "Origin": "http://localhost:8501"}


@pytest.mark.parametrize(
    ("address", "headers", "reason"),
    [
        ("127.0.0.1", LOCAL, None),
        ("::1", {"Host": "[::1]:8501"}, None),
        (None, LOCAL, "listens"),
        ("0.0.0.0", LOCAL, "listens"),
        ("127.0.0.1", LOCAL | {"X-Forwarded-For": "127.0.0.1"}, "proxy"),
        ("127.0.0.1", LOCAL | {"Origin": "https://buses.example"}, "proxy"),
        ("127.0.0.1", {"Host": "localhost.example", "Origin": "http://localhost.example"}, "host name"),
        ("127.0.0.1", {}, "host name"),
    ],
)
def test_without_a_password_only_this_machine_is_served(address, headers, reason):
    said = why_locked(address, headers)
    assert said is None if reason is None else reason in said


def test_wrong_guesses_are_slowed_more_and_more():
    now = [0.0]
    gate = Gate(lambda: now[0])
    for wait in (1, 2, 4):
        assert gate.refusal("wröng", "right") == "That is not the password."
        assert f"in {wait} s" in gate.refusal("right", "right")
        now[0] += wait
    assert gate.refusal("right", "right") is None
