import pytest

from benchmarks.dashboard_driver import Server, chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as opened:
        yield opened


@pytest.fixture
def start(tmp_path, browser):
    """Starts servers on one data folder. None of them may log a traceback."""
    servers = []

    def start_server(*command, **environment):
        servers.append(Server(tmp_path / "data", command, **environment))
        return servers[-1]

    yield start_server
    for context in browser.contexts:
        context.close()
    for server in servers:
        server.kill()
        assert "Traceback" not in server.log.read_text(), server.log.read_text()
