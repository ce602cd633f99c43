"""Planning under wider rules than the paper's, by the search over bus days."""

from scda_engine.domain.district import District


def needs_day_search(district: District) -> bool:
    """Matching trips to next schools is quicker, but rests on the paper's rules and on counting buses."""
    return not district.has_paper_rules or district.settings.objective == "cost"
