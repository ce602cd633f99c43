"""What a comparison comes to, in sentences that stay true whichever way it went."""

from collections.abc import Sequence

from scda_engine.domain.words import count
from scda_engine.methods.catalogue import AWARE, TRADITIONAL
from scda_engine.reports.figures.entries import Entry, best_of


def headline(entries: Sequence[Entry]) -> str:
    traditional = best_of(entry for entry in entries if entry.family == TRADITIONAL)
    aware = best_of(entry for entry in entries if entry.family == AWARE)
    if not traditional or not aware:
        best = best_of(entries)
        return f"{best.label} needs {count(best.buses, 'bus')}." if best else "No plan here keeps every rule."
    saved = traditional.buses - aware.buses
    if not saved:
        return f"Compatibility-aware routing saves no buses here: the best traditional method also needs {aware.buses}."
    verb = f"saves {count(saved, 'bus')}" if saved > 0 else f"loses {count(-saved, 'bus')} here"
    against = f"{aware.buses} against {traditional.buses} for the best traditional method"
    return f"Compatibility-aware routing {verb}: {against}."


def remarks(entries: Sequence[Entry]) -> list[str]:
    """Which plan is best, and any method that looked ahead and lost by it."""
    said = []
    if len(entries) > 1 and (best := best_of(entries)):
        said.append(f"The best plan is {best.label}.")
        if current := next((entry for entry in entries if entry.is_current and entry is not best), None):
            saved = current.buses - best.buses
            than = (
                f"{count(abs(saved), 'bus')} {'fewer' if saved > 0 else 'more'} than" if saved else "as many buses as"
            )
            broken = "" if current.result.ok else ", which break some of the rules"
            said.append(f"It needs {than} today's routes{broken}.")
    if len({str(sorted(entry.settings.items())) for entry in entries}) > 1:
        said.append("These plans were made under different settings, so they are not like for like.")
    if traditional := best_of(entry for entry in entries if entry.family == TRADITIONAL):
        losers = [entry.label for entry in entries if entry.family == AWARE and entry.buses > traditional.buses]
        if losers:
            verb = "needs" if len(losers) == 1 else "need"
            said.append(
                f"Looking ahead is no guarantee: {' and '.join(losers)} {verb} more buses than {traditional.label}."
            )
    return said


def bound_sentence(entries: Sequence[Entry]) -> str:
    """How close to the best the best plan is. A bound speaks only for the settings that it was proved under."""
    best = best_of(entries)
    if not best or not (bound := lower_bound([e for e in entries if e.district.settings == best.district.settings])):
        return ""
    if bound >= best.buses:
        return f"{count(best.buses, 'bus')}, proved best: no plan under these rules can use fewer."
    return f"{count(best.buses, 'bus')}. No plan under these rules can use fewer than {bound}."


def lower_bound(entries: Sequence[Entry]) -> int:
    return max((int(entry.plan.summary.get("lower_bound") or 0) for entry in entries if entry.result.ok), default=0)
