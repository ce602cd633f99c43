import re
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest
from scipy.optimize import OptimizeResult, OptimizeWarning, linprog

from scda_engine import InputError, NoPlanError, check, compare, read_district, solve
from scda_engine.domain.drive import Geometry
from scda_engine.intake.places import stop_placement
from scda_engine.methods import decomposition, integrated
from tests.support import TOWN, random_district


def callers_own_solve(threads):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.addVar(0, 1)
    return highs.run() == highspy.HighsStatus.kOk


def stops_placed():
    homes = np.random.default_rng(0).uniform(0, 1500, (60, 2))
    limits, flat = np.full(60, 400.0), Geometry(geographic=False)
    return [stop_placement.place_stops(homes, limits, most, flat)[1].tolist() for most in (5, 12)]


def test_our_solves_and_the_callers_work_whatever_threads_the_caller_uses():
    district = random_district(1, stops=3).with_settings(iterations=2000)

    def ours():
        plans = compare(district, ["alg2w", "model2"]).values()
        return [(plan.buses, plan.notices, plan.summary | {"seconds": 0}) for plan in plans], stops_placed()

    def between_the_callers():
        assert callers_own_solve(3)
        with pytest.warns(OptimizeWarning):
            assert linprog([1], [[1]], [1], options={"threads": 3}).success
        found = ours()
        assert callers_own_solve(3)
        return found

    # A new thread has no pool of HiGHS's yet.
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(between_the_callers).result() == ours()


@pytest.mark.parametrize("method", ["alg2w", "model2"])
def test_a_solver_error_proves_nothing_and_is_told(monkeypatch, method):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    district = random_district(1, stops=3).with_settings(iterations=2000)
    plan = solve(district, method)
    assert check(district, plan).ok
    assert "solver failed" in plan.notices[0]
    assert not plan.summary.get("schools_solved_exactly") and not plan.summary.get("proved_optimal")


@pytest.mark.parametrize("name", ["milp", "linprog"])
def test_a_solver_error_does_not_quietly_give_other_stops(monkeypatch, name):
    failure = OptimizeResult(x=None, status=4, message="(HiGHS Status 0: Not Set)")
    monkeypatch.setattr(stop_placement, name, lambda *_, **__: failure)
    with pytest.raises(NoPlanError, match="solver failed while placing stops"):
        stops_placed()


@pytest.mark.parametrize("method", ["model1", "min-nt"])
def test_a_refusal_shows_no_internal_name(monkeypatch, method):
    for module in (decomposition, integrated):
        monkeypatch.setattr(module, "MOST_ARCS", 1)
    with pytest.raises(InputError, match="too large") as refusal:
        solve(read_district(TOWN, {"formulation": "arcs"}), method)
    assert not re.search("_|=|model1|joint|formulation", str(refusal.value))
