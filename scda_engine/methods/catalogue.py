"""The one table of methods. It imports none of them, so that pages and help texts stay quick."""

from collections.abc import Iterable
from dataclasses import dataclass

from scda_engine.domain.errors import InputError
from scda_engine.domain.words import nearest

TRADITIONAL = "Traditional"
AWARE = "Compatibility-aware"


@dataclass(frozen=True)
class Method:
    """`module` is in this package, and has `plan_routes(problem, run, prover)`."""

    name: str
    title: str
    paper_name: str
    family: str
    colour: str
    module: str
    summary: str

    @property
    def label(self) -> str:
        return f"{self.title} ({self.paper_name})"


_METHODS = (
    Method("min-n", "Fewest trips", "MinN", TRADITIONAL, "#e9b872", "decomposition",
           "Routes each school alone for the fewest trips, however long they are."),
    Method("min-tt", "Least travel", "MinTT", TRADITIONAL, "#dd8a3e", "decomposition",
           "Routes each school alone for the least time with riders on board."),
    Method("min-nt", "Fewest trips, least travel", "MinNT", TRADITIONAL, "#a85520", "decomposition",
           "Routes each school alone for the fewest trips, and then the least time."),
    Method("alg1", "Look ahead", "Alg1", AWARE, "#8dbbe0", "decomposition",
           "Prefers trips that end in time for some later school."),
    Method("alg2", "Reserve ahead", "Alg2", AWARE, "#4a8fc7", "decomposition",
           "Also keeps count of how many buses each later school still needs."),
    Method("alg2w", "Reserve ahead, weighted", "Alg2W", AWARE, "#1d5a96", "decomposition",
           "The same, but never adds a trip just because it can be chained. The paper's best."),
    Method("joint", "All schools together", "ours", AWARE, "#1f8a5b", "joint",
           "Routes and chains every school in one search, for fewest buses and then fewest minutes."),
)  # fmt: skip
METHODS = {method.name: method for method in _METHODS}
DEFAULT_METHOD = "joint"
DEFAULT_COMPARISON = tuple(METHODS)
DEFAULT_TIME_LIMIT = 30.0


def method_named(name: str) -> Method:
    key = name.strip().lower()
    if key not in METHODS:
        choices = list(METHODS)
        raise InputError(
            f"{name} is not a method. The nearest is {nearest(key, choices)}; all are {', '.join(choices)}."
        )
    return METHODS[key]


def method_names(names: str | Iterable[str] | None) -> tuple[str, ...]:
    """Checked names, once each, from a list or from text with commas."""
    if names is None:
        return DEFAULT_COMPARISON
    given = [name for name in (names.split(",") if isinstance(names, str) else names) if name.strip()]
    if not given:
        raise InputError(f"Choose at least one method: {', '.join(METHODS)}.")
    return tuple(dict.fromkeys(method_named(name).name for name in given))
