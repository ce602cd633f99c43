import math

import pytest

from scda_engine import InputError
from scda_engine.domain.settings import KINDS, Settings
from scda_engine.reports.figures.setting_words import WORDS


def test_text_becomes_values():
    settings = Settings().updated(
        {"capacity": "50", "max_ride_minutes": "inf", "period": "AM", "skip_bad_rows": "true"}
    )
    assert settings == Settings(capacity=50, max_ride_minutes=math.inf, period="am", skip_bad_rows=True)
    assert Settings().updated(settings.as_dict()) == settings


@pytest.mark.parametrize(
    ("key", "value", "hint"),
    [
        ("capcity", 1, "nearest is capacity"),
        ("capacity", 0, "nearest is 1"),
        ("capacity", 50.4, "nearest is 50"),
        ("capacity", True, "whole number"),
        ("speed_mph", "nan", "a number"),
        ("speed_mph", "inf", "nearest is 200"),
        ("metric", "manhatan", "nearest is manhattan"),
        ("skip_bad_rows", "maybe", "true or false"),
    ],
)
def test_a_wrong_setting_is_refused_with_the_nearest_valid_one(key, value, hint):
    with pytest.raises(InputError, match=hint):
        Settings().updated({key: value})


def test_every_setting_has_a_planners_words():
    assert set(WORDS) == set(KINDS)
