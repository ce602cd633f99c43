from dataclasses import replace

import pytest

from scda_engine.intake.meaning.values import tidy
from scda_engine.reports.documents.csv_text import guarded
from scda_engine.reports.figures.entries import entry_of
from scda_engine.reports.figures.headline import headline, remarks
from tests.support import by_hand, plan_of

DISTRICT = by_hand([("A", 0, 0, 0), ("B", 0, 0, 30)], [("a", "A", 1, 0, 1), ("b", "B", 1, 0, 1)])
A, B = ("A", ("a", 1)), ("B", ("b", 1))
PLANS = {1: plan_of([A, B]), 2: plan_of([A], [B]), "broken": plan_of([B, A])}


def entries(**sizes):
    return [entry_of(DISTRICT, replace(PLANS[size], method=name.replace("_", "-"))) for name, size in sizes.items()]


@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        ({"min_n": 2, "alg1": 2, "alg2w": 1}, "saves 1 bus: 1 against 2"),
        ({"min_n": 2, "min_nt": 1, "alg2w": 1}, "saves no buses"),
        ({"min_nt": 1, "alg2w": 2}, "loses 1 bus here: 2 against 1"),
        ({"alg2w": 2}, "needs 2 buses"),
        ({"min_nt": 2, "alg1": 2, "alg2w": "broken"}, "saves no buses"),
    ],
)
def test_the_headline_is_true_whichever_way_it_went(sizes, words):
    assert words in headline(entries(**sizes))


def test_a_method_that_loses_by_looking_ahead_is_named():
    assert "(Alg1) needs more buses" in remarks(entries(min_nt=1, alg1=2, alg2w=1))[-1]


@pytest.mark.parametrize("text", ["=1+2", "@SUM(1)", "-x", "+1", "'=1", "'007", "'t Hooft", "007"])
def test_guarded_text_is_no_formula_and_reads_back(text):
    assert guarded(text)[0] not in "=+-@"
    assert tidy(guarded(text)) == text
