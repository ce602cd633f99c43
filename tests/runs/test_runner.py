import psutil
import pytest

from scda_engine.runs.workspace import Workspace
from scda_engine.store import districts, runs
from tests.support import random_district, wait_for

ENDLESS = {"iterations": 10**9, "capacity": 40}


@pytest.fixture
def workspace(tmp_path):
    opened = Workspace(tmp_path)
    yield opened
    opened.runner.wait()
    opened.db.close()


def submit(workspace, district, methods=("min-nt", "alg2w"), district_id=None):
    district_id = district_id or districts.save_district(workspace.db, "Test", district)
    request = {"methods": list(methods), "time_limit": 600, "seed": 0, "settings": district.settings.as_dict()}
    return workspace.runner.submit(district_id, "compare", "Run", request)


def outcome(workspace, run_id):
    workspace.runner.wait()
    return runs.get_run(workspace.db, run_id).status, [result.key for result in runs.list_results(workspace.db, run_id)]


def endless():
    return random_district(2, schools=2, stops=70).with_settings(**ENDLESS)


def test_a_second_click_joins_the_run_and_others_queue_behind_it(workspace):
    first = submit(workspace, endless())
    assert submit(workspace, endless(), district_id=runs.get_run(workspace.db, first).district_id) == first
    second = submit(workspace, random_district(0))
    wait_for(lambda: workspace.runner.progress(first))
    assert runs.get_run(workspace.db, second).status == "queued"
    workspace.runner.cancel(first)
    assert outcome(workspace, first) == ("cancelled", [])
    assert outcome(workspace, second) == ("finished", ["min-nt", "alg2w"])


def test_a_killed_worker_is_a_failed_run_and_the_queue_goes_on(workspace):
    doomed, later = submit(workspace, endless()), submit(workspace, random_district(0), ["min-n"])
    wait_for(lambda: workspace.runner.progress(doomed))
    next(child for child in psutil.Process().children() if "scda_engine.runs.worker" in child.cmdline()).kill()
    assert outcome(workspace, doomed) == ("failed", [])
    assert "worker died" in runs.get_run(workspace.db, doomed).message
    assert outcome(workspace, later) == ("finished", ["min-n"])
