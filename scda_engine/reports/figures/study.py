"""What a what-if study comes to."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from scda_engine.domain.settings import Settings
from scda_engine.domain.words import count, dollars
from scda_engine.methods.catalogue import METHODS
from scda_engine.reports.figures.claims import more_or_less
from scda_engine.reports.figures.costs import yearly_cost
from scda_engine.reports.figures.days import Scope
from scda_engine.reports.figures.setting_words import setting_label, value_words

Facts = Mapping[str, Any]
# 1 where a larger value allows more plans, and -1 where a smaller one does.
_LOOSER = dict.fromkeys(("max_ride_minutes", "capacity", "speed_mph"), 1) | dict.fromkeys(
    (
        *("layover_minutes", "detour_factor", "school_seconds", "school_seconds_per_student"),
        *("stop_seconds", "stop_seconds_per_student"),
    ),
    -1,
)


def point_words(facts: Facts, keys: Sequence[str]) -> str:
    return "; ".join(f"{setting_label(key)}: {value_words(facts[key])}" for key in keys)


def stricter_with_fewer(points: Sequence[Facts], keys: Sequence[str]) -> Iterator[tuple[int, list[int]]]:
    """Each run that the same method beat under stricter rules, with those runs, fewest buses first."""

    def within(strict: Facts, loose: Facts) -> bool:
        return strict["method"] == loose["method"] and all(
            strict[key] == loose[key]
            or (key in _LOOSER and _LOOSER[key] * (float(loose[key]) - float(strict[key])) > 0)
            for key in keys
        )

    ranked = sorted(range(len(points)), key=lambda at: points[at]["buses"])
    for at, loose in enumerate(points):
        if better := [k for k in ranked if points[k]["buses"] < loose["buses"] and within(points[k], loose)]:
            yield at, better


def stricter_notes(points: Sequence[Facts], keys: Sequence[str]) -> list[str]:
    return [
        f"{METHODS[points[at]['method']].label} found {count(points[at]['buses'], 'bus')} with "
        f"{point_words(points[at], keys)}, but {points[better[0]]['buses']} with the stricter "
        f"{point_words(points[better[0]], keys)}. That comes from the search, not from the rule."
        for at, better in stricter_with_fewer(points, keys)
    ]


@dataclass(frozen=True)
class Outcome:
    """One method under one mix of values, over every half that was studied. `id` is its busier half's."""

    id: str
    method: str
    values: dict[str, Any]
    buses: int
    cost: float
    mean_trip_minutes: float
    max_trip_minutes: float


class Study:
    """`points` holds each run's figures by id. Halves of the day are never a question: they add up to a day."""

    def __init__(self, points: Mapping[str, Facts], vary: Mapping[str, Any], scope: Scope, prices: Settings) -> None:
        self.vary, self.scope = {key: values for key, values in vary.items() if key != "period"}, scope
        halves: defaultdict[tuple[Any, ...], dict[str, Facts]] = defaultdict(dict)
        for id_, facts in points.items():
            halves[facts["method"], *(facts[key] for key in self.vary)][id_] = facts
        self.outcomes = [self._outcome(day, prices) for day in halves.values() if len(day) == len(scope.periods)]

    def _outcome(self, day: Mapping[str, Facts], prices: Settings) -> Outcome:
        id_, both = max(day, key=lambda id_: day[id_]["buses"]), day.values()
        return Outcome(
            id=id_,
            method=day[id_]["method"],
            values={key: day[id_][key] for key in self.vary},
            buses=day[id_]["buses"],
            cost=yearly_cost(day[id_]["buses"], [half["vehicle_minutes"] for half in both], prices),
            mean_trip_minutes=round(sum(f["trip_minutes"] for f in both) / sum(f["trips"] for f in both), 1),
            max_trip_minutes=max(half["max_trip_minutes"] for half in both),
        )

    def sentence(self, settings: Mapping[str, Any]) -> str:
        """The cheapest and the dearest values against the district's own, each by its best method."""
        best: dict[str, Outcome] = {}
        for outcome in sorted(self.outcomes, key=lambda outcome: (outcome.buses, outcome.cost)):
            best.setdefault(point_words(outcome.values, list(self.vary)), outcome)
        own = point_words(dict.fromkeys(self.vary) | dict(settings), list(self.vary))
        start = own if own in best else min(best, key=lambda words: best[words].cost)
        base = best.pop(start)
        fleet = f"{count(base.buses, 'bus')}{self.scope.when}, at about {dollars(base.cost)} a year"
        named = " and ".join(f'"{setting_label(key)}" at {value_words(value)}' for key, value in base.values.items())
        said = [f"With {named}, the best plan found needs {fleet}" if named else f"It takes {fleet}"]
        by_cost = sorted(best, key=lambda words: best[words].cost)
        ends = [words for words in by_cost[:1] if best[words].cost < base.cost]
        ends += [words for words in by_cost[-1:] if best[words].cost >= base.cost]
        for words in ends:
            more = best[words].buses - base.buses
            buses = f"{abs(more)} {'more' if more > 0 else 'fewer'}" if more else "as many"
            values = ", ".join(map(value_words, best[words].values.values()))
            said.append(f"with {values}, it needs {buses} and costs {more_or_less(base.cost - best[words].cost)}")
        return "; ".join(said) + "."

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [
            {"Method": METHODS[each.method].label}
            | {setting_label(key): value_words(value) for key, value in each.values.items()}
            | {f"Buses{self.scope.when}": each.buses, "Dollars a year": round(each.cost)}
            | {"Mean trip": each.mean_trip_minutes, "Longest trip": each.max_trip_minutes}
            for each in self.outcomes
        ]
