"""What a comparison comes to, in sentences that stay true whichever way it went."""

from collections.abc import Sequence

from scda_engine.domain.words import count
from scda_engine.methods.catalogue import AWARE, TRADITIONAL
from scda_engine.reports.entries import Entry, best_of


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
    if traditional := best_of(entry for entry in entries if entry.family == TRADITIONAL):
        losers = [entry.label for entry in entries if entry.family == AWARE and entry.buses > traditional.buses]
        if losers:
            verb = "needs" if len(losers) == 1 else "need"
            said.append(
                f"Looking ahead is no guarantee: {' and '.join(losers)} {verb} more buses than {traditional.label}."
            )
    return said
